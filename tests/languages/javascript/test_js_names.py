"""Which variables can be renamed, and which bytes a rename touches."""

from pathlib import Path

import pytest

from codemark.languages import markable_for
from codemark.languages.edits import apply_edits
from codemark.languages.naming.candidates import candidates


def variables(source, suffix=".js"):
    path, text = Path("/nowhere/x" + suffix), source.encode()
    marking = markable_for(path)
    style = marking.survey(path.parent, [], True).style(path, text)
    return [v for unit in marking.units(text) for v in marking.variables(unit.text(text), style)]


def renamed(source, old, new, suffix=".js"):
    """A unit that starts the file, after its first variable of that name is renamed."""
    variable = next(v for v in variables(source, suffix) if v.name == old)
    return apply_edits(source.encode(), variable.renamed(new)).decode()


@pytest.mark.parametrize(
    ("suffix", "template"),
    [
        (".js", "function f() { g(@); if (a) { var @ = 1; } return @.x + { x: @ }.x; }"),
        (".js", "function f(@) { { let x = 1; g(x); } return () => `${@} x`; }"),
        (".js", "function f(@) { try {} catch (x) { g(x); } for (const x of y) g(x); return @; }"),
        (".js", "function f({ x: @ = 1 }, [y = @]) { x: for (;;) break x; }"),
        (".js", "function f(@) { return { [@](x) { return x; } }; }"),
        (".jsx", "function f(@) { return <x x={@}><@.Y>x {@}</@.Y></x>; }"),
        (".ts", "function f(@: T): @ is U { let y: typeof @.z; let g: (x: x.T) => x; return @!; }"),
        (".ts", "function f(@: T) { let m: { [x: string]: [x: 1] }; return <x>@ as typeof @; }"),
        (
            ".js",
            "/** Reads `@`.\n * @param {{a: b}} [@=1]\n * @param @.y */\nconst f = (@) => @;",
        ),
    ],
)
def test_a_rename_touches_its_own_occurrences_only(suffix, template):
    def spelled(name):
        return template.replace("@param", "\0").replace("@", name).replace("\0", "@param")

    assert renamed(spelled("x"), "x", "fresh", suffix) == spelled("fresh")


@pytest.mark.parametrize(
    ("suffix", "source"),
    [
        (".js", "export const count = f(() => 1);"),
        (".js", "function f(count) { return { count }; }"),
        (".js", "function f({ count }) { return count; }"),
        (".js", "function f() { const count = () => 1; return count.name; }"),
        (".js", "function f(count) { return () => eval('1'); }"),
        (".js", "function f(count) { with (o) g(count); }"),
        (".js", "function f(count) { // count is never 0\n return count; }"),
        (".js", "/** Fails if count < 0. */\nfunction f(count) { return count; }"),
        (".js", "function f() {\n  // count starts at 1\n  for (let count = 1; ; ) g(count);\n}"),
        (".js", "function f() {\n  g((count) => count); // count is never 0\n}"),
        (".js", "function f() {\n  g(/** @param {T} count */ (count) =>\n count);\n}"),
        (".js", "/** @param {T} count */\nconst f = memoize(function (count) { g(count); });"),
        (".js", "function f(a = count) { var count; }"),
        (".js", "function f(count) { { function count() {} } }"),
        (".ts", "class A { constructor(private count: number) {} }"),
        (".ts", "class A { constructor(readonly count: number) {} }"),
        (".ts", "function f(count: 1): 1;\nfunction f(count: number) { return count; }"),
        (".ts", "function f(count: number) { enum E { count = 1, other = count } }"),
    ],
)
def test_a_name_that_something_can_see_stays(suffix, source):
    assert "count" not in [variable.name for variable in variables(source, suffix)]


@pytest.mark.parametrize("suffix", [".jsx", ".tsx"])
def test_a_component_does_not_become_an_element(suffix):
    source = "function f(kinds) { const T = kinds[0]; return <T />; }"
    assert [variable.name for variable in variables(source, suffix)] == ["kinds"]


def test_a_new_name_neither_captures_nor_shadows():
    source = "const index = 1;\nfunction f(idx) { return [1].map((pos) => list[idx] + position); }"
    variable = next(v for v in variables(source) if v.name == "idx")
    assert {"index", "pos", "position", "list"} <= variable.taken


def test_names_follow_the_files_casing():
    body = "function f(items) { const %s = 1; const n = items.length; return g(n); }"
    for other, expected in (("someThing", "itemCount"), ("some_thing", "item_count")):
        assert expected in candidates(next(v for v in variables(body % other) if v.name == "n"))


def test_numbered_parameters_are_renamed_together():
    source = "function f(arr1, arr2) { return arr1.concat(arr2); }"
    (variable,) = variables(source)
    assert "items1" in candidates(variable)
    assert renamed(source, "arr1", "items1") == source.replace("arr", "items")


def test_a_callback_parameter_is_named_after_what_it_goes_through():
    (variable,) = variables("function f() { return this.users.map((u) => u.id); }")
    assert next(iter(candidates(variable))) == "user"


def with_new_variable(source, suffix=".js"):
    path, text = Path("/nowhere/x" + suffix), source.encode()
    marking = markable_for(path)
    style = marking.survey(path.parent, [], False).style(path, text)
    return [way.decode() for way in marking.with_new_variable(text, "v", style)]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("return a.trim().length + 1;", "const v = a.trim();\n  return v.length + 1;"),
        ("return g(a, 1) + 2;", "const v = g(a, 1) + 2;\n  return v;"),
        (
            "if (a) return 1;\n  return 2;",
            "let v;\n  if (a) v = 1;\n  else v = 2;\n  return v;",
        ),
        (
            "// why\n  if (a) return { x: 1 }\n  return a",
            "let v\n  // why\n  if (a) v = { x: 1 }\n  else v = a\n  return v",
        ),
        (
            "switch (a) {\n  case 1: return 3;\n  case 2: return 4;\n  }\n  return 0;",
            "let v = 0;\n  switch (a) {\n  case 1: v = 3; break;\n  case 2: v = 4; break;\n  }\n"
            "  return v;",
        ),
    ],
)
def test_a_value_gets_a_variable(before, after):
    around = "function f(a) {\n  %s\n}\n"
    assert around % after in with_new_variable(around % before)


def test_a_new_variable_keeps_the_type_that_the_return_gave_its_value():
    source = "function f(a: A)%s {\n  return make(a, 'kind');\n}\n"
    assert "const v: Box<A> = make" in with_new_variable(source % ": Box<A>", ".ts")[0]
    assert with_new_variable(source % "", ".ts") == []


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        ("a.get('port')", ": string"),
        ("a.host ?? a.get('host')", ": string"),
        ("a.ok ? get('host') : ''", ": string"),
        ("a.host.trim()", ""),
    ],
)
def test_a_call_that_may_be_generic_keeps_a_plain_return_type(value, annotation):
    source = f"function f(a: A): string {{\n  return {value};\n}}\n"
    assert f"const v{annotation} = {value};" in with_new_variable(source, ".ts")[-1]


@pytest.mark.parametrize(
    ("name", "unwanted"),
    [("prevMaxFrames", "prevLargestFrames"), ("lastValue", "finalValue"), ("errors", "errs")],
)
def test_a_synonym_that_would_mislead_or_jar_is_not_offered(name, unwanted):
    (variable,) = variables(f"function f({name}) {{ g({name}); }}")
    assert unwanted not in candidates(variable)
    variable.foreign = frozenset()
    assert unwanted in candidates(variable)
