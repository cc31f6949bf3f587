"""Each rule turns one variant into the other and back, and leaves alone what it must."""

from pathlib import Path

import pytest

from codemark.languages import markable_for, reader_for
from codemark.languages.edits import Unsafe, apply_edits
from codemark.scheme.javascript.forms import RULES


def function(body):
    lines = "".join(f"  {line}\n" for line in body.split("\n"))
    return f"function run(a, b, list) {{\n{lines}}}\n".encode()


def sites(source, rule, suffix=".js"):
    readings = reader_for("x" + suffix).read(source)[1]
    return [site for reading in readings for site in reading.sites if site.rule == rule]


def flipped(source, rule, suffix=".js"):
    """The text after each flip that the rule allows."""
    path = Path("/nowhere/x" + suffix)
    style = markable_for(path).survey(path.parent, [], False).style(path, source)
    texts = []
    for site in sites(source, rule, suffix):
        try:
            texts.append(apply_edits(source, markable_for(path).flip(site, style)))
        except Unsafe:
            continue
    return texts


PAIRS = [
    ("default-value", "if (!a) {\n  a = {};\n}", "a = a || {};"),
    ("conditional-assignment", "if (a) {\n  b = 1;\n} else {\n  b = f();\n}", "b = a ? 1 : f();"),
    ("conditional-return", "if (a > 1) {\n  return b;\n}\nreturn 2;", "return a > 1 ? b : 2;"),
    ("statement-order", "let n = 0;\nconst m = a.size();", "const m = a.size();\nlet n = 0;"),
    (
        "guard-clause",
        "for (const x of list) {\n  if (x.ok) {\n    f(x);\n    g(x);\n  }\n}",
        "for (const x of list) {\n  if (!x.ok) {\n    continue;\n  }\n  f(x);\n  g(x);\n}",
    ),
    (
        "else-if-after-exit",
        "if (a < 0) {\n  return 1;\n}\nif (a > 9) {\n  return 2;\n}\nf();",
        "if (a < 0) {\n  return 1;\n} else if (a > 9) {\n  return 2;\n}\nf();",
    ),
    (
        "else-after-exit",
        "if (a) {\n  return 1;\n} else {\n  f();\n  return 2;\n}",
        "if (a) {\n  return 1;\n}\nf();\nreturn 2;",
    ),
    (
        "arrow-body",
        "return list.map((x) => x.firstName + x.familyName);",
        "return list.map((x) => {\n  return x.firstName + x.familyName;\n});",
    ),
    ("de-morgan", "f(!a.x && !b.y);", "f(!(a.x || b.y));"),
    (
        "branch-order",
        "if (a === 1) {\n  f(); // one\n} else {\n  g();\n}",
        "if (a !== 1) {\n  g();\n} else {\n  f(); // one\n}",
    ),
    ("exit-order", "if (!a) return null;\nreturn f(a);", "if (a) return f(a);\nreturn null;"),
    ("conditional-order", "f(a.ok ? 1 : b);", "f(!a.ok ? b : 1);"),
    ("operand-order", "f(a === null || b === 0);", "f(b === 0 || a === null);"),
    ("comparison-order", "f(a.kind === b);", "f(b === a.kind);"),
    ("comparison-order", "f(list.length > a);", "f(a < list.length);"),
    ("compound-assignment", "a += b.size;", "a = a + b.size;"),
    ("factor-order", "f(2 * a.size);", "f(a.size * 2);"),
    ("extremum-order", "f(Math.max(0, a.size));", "f(Math.max(a.size, 0));"),
    ("increment", "for (let i = 0; i < a; i++) f();", "for (let i = 0; i < a; ++i) f();"),
    (
        "case-order",
        'switch (a) {\n  case "up":\n  case "down":\n    f();\n}',
        'switch (a) {\n  case "down":\n  case "up":\n    f();\n}',
    ),
]


@pytest.mark.parametrize("suffix", [".js", ".ts", ".tsx"])
@pytest.mark.parametrize(("rule", "first", "second"), PAIRS)
def test_variants_turn_into_each_other_and_share_a_context(rule, first, second, suffix):
    first, second = function(first), function(second)
    assert flipped(first, rule, suffix) == [second]
    assert flipped(second, rule, suffix) == [first]
    (one,), (other,) = sites(first, rule, suffix), sites(second, rule, suffix)
    assert one.context == other.context
    assert {one.variant, other.variant} == {0, 1}


def test_every_rule_has_an_example():
    assert {rule for rule, _, _ in PAIRS} == {rule.name for rule in RULES}


@pytest.mark.parametrize(
    ("rule", "body"),
    [
        ("default-value", "if (!a) a = () => 1;"),
        ("default-value", "if (!a.x) a.x = 1;"),
        ("default-value", "if (!a) a = b ?? 1;"),
        ("conditional-assignment", "if (a) b = () => 1; else b = null;"),
        ("conditional-assignment", "if (a()) this.x.y = 1; else this.x.y = 2;"),
        ("conditional-assignment", "b = a ? [b] : b;"),
        ("conditional-return", "if (a) {\n  // why\n  return b;\n}\nreturn 2;"),
        ("statement-order", "const n = f();\nconst m = g(1);"),
        ("statement-order", "let n = 0;\nconst m = f(n);"),
        ("statement-order", "let n = 0;\nconst m = g();\nfunction g() { return n; }"),
        ("statement-order", "try {\n  var n = 1;\n  var m = f();\n} catch {}\nreturn n;"),
        ("statement-order", "let n = 1; // first\nlet m = 2;"),
        ("guard-clause", "if (a) {\n  const b = 1;\n  f(b);\n}"),
        ("guard-clause", "if (a) {\n  function g() {}\n  f(g);\n}"),
        ("guard-clause", "for (const x of list) {\n  if (x > 1) {\n    f(x);\n    g(x);\n  }\n}"),
        ("else-after-exit", "if (a) {\n  return x;\n} else {\n  const x = 1;\n  return x;\n}"),
        ("else-after-exit", "if (a) {\n  return 1;\n} else {\n  f(`\n`);\n  return 2;\n}"),
        ("else-after-exit", "if (a) return b\nelse {\n  [b] = list\n  return b\n}"),
        (
            "else-after-exit",
            "switch (b) {\ncase 1:\n  if (a) {\n    return 1;\n  } else {\n    const x = 2;\n"
            "    return x;\n  }\ndefault:\n  f(x);\n}",
        ),
        ("extremum-order", "f(Math.minus(0, a));"),
        ("arrow-body", "return list.map((x) => ({ first: x.firstName, last: x.lastName }));"),
        ("de-morgan", "f(!a && !b && c);"),
        ("branch-order", "if (a < b) {\n  f();\n} else {\n  g();\n}"),
        ("branch-order", "if (a) f(); else for (;;) if (b) g();"),
        ("branch-order", "// @ts-expect-error\nif (a) {\n  f();\n} else {\n  g();\n}"),
        ("conditional-order", "f(a >= 1 ? 2 : 3);"),
        ("conditional-order", "f(a ? a.name : 3);"),
        ("conditional-order", "f(a ? /** @type {T} */ (b) : 3);"),
        ("operand-order", "f(a !== null && a.size === 0);"),
        ("operand-order", "f(a == 1 || b == 2);"),
        ("operand-order", "f(a || b);"),
        ("comparison-order", "f(a < b);"),
        ("comparison-order", "f(a.x === b.y);"),
        ("comparison-order", "f(a === 1, b === Kind.Up);"),
        ("comparison-order", "const bump = () => ++a;\nf(a === bump());"),
        ("comparison-order", "f(a === list[a++]);"),
        ("comparison-order", "g(arguments);\nf(a === b.next());"),
        ("comparison-order", "for (let i = 0; i < list.length; ) f();"),
        ("compound-assignment", "a = b + a;"),
        ("compound-assignment", "a += b + list;"),
        ("compound-assignment", "f().x += 2;"),
        ("factor-order", "f(a * b);"),
        ("factor-order", "f(list / a * 2);"),
        ("factor-order", "f(a-b*-1);"),
        ("extremum-order", "f(Math.max(a, b), Math.min(0, ...list));"),
        ("increment", "f(a++);"),
        ("increment", "a++\n(f)()"),
        ("operand-order", "g();\nconst n = 3;\nfunction g() { return a === null || n === 0; }"),
        ("factor-order", "f((k) => 2 * { x: 1 }[k]);"),
        ("conditional-order", "f((k) => !{ x: 1 }[k] ? 1 : 2);"),
        ("case-order", 'switch (a) {\n  case f():\n  case "up":\n    g();\n}'),
    ],
)
def test_what_could_change_behaviour_or_read_badly_stays(rule, body):
    assert flipped(function(body), rule) == []


@pytest.mark.parametrize(
    ("rule", "body"),
    [
        ("exit-order", "if (a) {\n  @\n  return 1;\n}\nreturn 2;"),
        ("exit-order", "@\nif (!a) return 1;\nreturn 2;"),
        ("conditional-order", "f(a\n  ? @\n    1\n  : 2);"),
        ("conditional-order", "f(a\n  @\n  ? 1\n  : 2);"),
        ("conditional-order", "f(a ? 1 : 2 /* why */);"),
        ("extremum-order", "f(Math.max(\n  @\n  0,\n  a.size));"),
        ("statement-order", "@\nlet n = 0;\nconst m = a.size();"),
        ("branch-order", "if (a)\n  @\n  f();\nelse\n  g();"),
        ("branch-order", "if (a) {\n  f();\n} else {\n  g();\n} @"),
        ("else-after-exit", "if (a) @\n  return 1;\nreturn 2;"),
    ],
)
def test_a_comment_keeps_its_subject(rule, body):
    assert flipped(function(body.replace("@", "// why")), rule) == []
    assert flipped(function(body.replace("@", "").replace("/* why */", "")), rule)


@pytest.mark.parametrize(
    ("rule", "body"),
    [
        ("statement-order", "f(); // why\nlet n = 0;\nconst m = a.size();"),
        ("statement-order", "// Setup\n\nlet n = 0;\nconst m = a.size();"),
        ("conditional-order", "// why\na ? f() : g(); // why"),
        ("operand-order", "const n = 3;\ng();\nfunction g() { return a === null || n === 0; }"),
    ],
)
def test_what_only_looks_hazardous_is_flipped(rule, body):
    assert flipped(function(body), rule)


@pytest.mark.parametrize(
    ("rule", "rejected", "accepted"),
    [
        (
            "conditional-return",
            "if (a) return b;\nreturn run(b);",
            "if (a) return b;\nreturn f(b);",
        ),
        ("default-value", "let x;\nif (!x) x = [];", "let x: T;\nif (!x) x = [];"),
        (
            "conditional-assignment",
            "let x;\nif (a) x = []; else x = b;",
            "let x: T;\nif (a) x = []; else x = b;",
        ),
        (
            "conditional-assignment",
            "let x: string;\nx = a ? b.name : null;",
            "let x: string | null;\nx = a ? b.name : null;",
        ),
        (
            "conditional-return",
            "f((): string => {\n  return a ? b.name : null;\n});",
            "f((): string | null => {\n  return a ? b.name : null;\n});",
        ),
        (
            "exit-order",
            "if (!navigator.share) return 1;\nreturn 2;",
            "if (!Array.isArray(a)) return 1;\nreturn 2;",
        ),
        ("de-morgan", "f(!window.fetch || !window.URL);", "f(!(window.fetch && window.URL));"),
        ("de-morgan", "f(!(a as string || b));", "f(!((a as string) || b));"),
        ("factor-order", "f(a as number * 2);", "f((a as number) * 2);"),
        ("comparison-order", "f(a as number > b.length);", "f((a as number) > b.length);"),
        ("comparison-order", "f(a > b.length, list > (a + 1));", "f(a > b.length, list);"),
        ("compound-assignment", "a! += b;", "a += b!;"),
        (
            "else-if-after-exit",
            "if (a < 0) return 1;\ntype T = 2;\nif (a > 9) return b as T;",
            "type T = 2;\nif (a < 0) return 1;\nif (a > 9) return b as T;",
        ),
        (
            "exit-order",
            "if (a) {\n  type T = 2;\n  return b as T;\n}\nreturn 1;",
            "type T = 2;\nif (a) {\n  return b as T;\n}\nreturn 1;",
        ),
        (
            "guard-clause",
            "if (a) {\n  using b = f();\n  g(b);\n}",
            "using c = f();\nif (a) {\n  f();\n  g(c);\n}",
        ),
    ],
)
def test_what_the_compiler_could_reject_stays(rule, rejected, accepted):
    assert sites(function(rejected), rule, ".ts")
    assert flipped(function(rejected), rule, ".ts") == []
    assert flipped(function(accepted), rule, ".ts")


def test_new_text_follows_the_files_manner():
    source = b"function f(a) {\n\tif (!a) return 0\n\tg()\n\treturn a.ok ? 1 : 2\n}\n"
    assert flipped(source, "conditional-return") == [
        b"function f(a) {\n\tif (!a) return 0\n\tg()\n\tif (a.ok) return 1\n\treturn 2\n}\n"
    ]


def test_a_negation_goes_outside_a_cast():
    assert flipped(function("f((a as T) ? 1 : 2);"), "conditional-order", ".ts") == [
        function("f(!(a as T) ? 2 : 1);")
    ]


def test_a_linted_project_gets_no_variant_that_it_never_uses(tmp_path):
    source, path = function("a += b.size;"), tmp_path / "x.js"
    path.write_bytes(source)
    (tmp_path / "eslint.config.js").touch()
    style = markable_for(path).survey(tmp_path, [path], False).style(path, source)
    with pytest.raises(Unsafe):
        markable_for(path).flip(sites(source, "compound-assignment")[0], style)


@pytest.mark.parametrize(
    "test", ["a || !b!(1, 2)", "a || b!.size", "a === b!.size", "a || b<T>(1)"]
)
def test_what_the_grammar_groups_wrongly_is_not_taken_apart(test):
    whole = test.partition(" ")[2].partition(" ")[2].lstrip("!").encode()
    for rule in ("operand-order", "comparison-order", "branch-order"):
        texts = flipped(function(f"if ({test}) f(); else g();"), rule, ".ts")
        assert [text for text in texts if whole not in text or b"if (!a" in text] == []


def test_a_cast_keeps_a_conditional_whole():
    assert flipped(function("return (a ? b : list) as Thing;"), "conditional-return", ".ts") == []
