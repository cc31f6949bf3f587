"""Each case is an edit that one detail rules out, and that is made in the same code without it."""

from pathlib import Path

import pytest

from codemark.languages import markable_for

SWITCH = "switch (a) {\ncase 1:\n  const z = b.z;\n  g();\n  if (a === 1 && z === 2) g();\n}"
MEASURED = "return a.length * b;"
TESTED = "return !a.render ? 1 : 2;"
ARMS = "let port: number;\nport = a ? b.port : c.port;\ng(port);"

CASES = [
    (".js", "new-variable", "if (a.x) {\n  return 1;\n}", "function", "async function*"),
    (".js", "de-morgan", "return !(a.x || a.y);", "return", "return await"),
    (".ts", "de-morgan", "return !(a.x && a.y);", "return ", "return <boolean>"),
    (".js", "operand-order", SWITCH, "g();", "case 2:"),
    (".js", "factor-order", MEASURED, "//", "x = { valueOf() {} };"),
    (".js", "comparison-order", "return a.length > b;", "//", "x[Symbol.toPrimitive] = y;"),
    (".js", "extremum-order", "const n = a.length;\ng(Math.max(n, b));", "//", "x.toString = y;"),
    (".js", "extremum-order", "g(Math.max(0, b));", "//", "Math.max = y;"),
    (".js", "comparison-order", "check(a === b.c);", "check", "assert"),
    (".js", "res", "const res = g();\ncheck.ok(res);", "check", "assert"),
    (".js", "res", "const res = g();\nh(...res);", "//", "try {} catch (e) { log(e.message); }"),
    (".js", "statement-order", "const u = 5;\nlet n = undefined;", "u =", "undefined ="),
    (".ts", "res", "const res = (k)<string>;\ng(res);", "(k)", "(<T>(x: T) => x)"),
    (".jsx", "guard-clause", 'if (a) {\n  g(<i title="x y" />);\n  h();\n}', "x y", "x\n      y"),
    (".ts", "conditional-order", TESTED + "\ntype T = { render?: F };", "render?", "render"),
    (".ts", "conditional-order", "return !a.render ? 1 : a.x(a.render);", "x(a.render)", "x()"),
    (".ts", "conditional-assignment", ARMS, "b: B", "b: any"),
    (".ts", "conditional-assignment", ARMS, "b.port", "JSON.parse(b)"),
    (".ts", "conditional-assignment", ARMS, "//", "interface B { port2: any }"),
    (".ts", "conditional-assignment", ARMS, "c.port", '"80"'),
    (".ts", "conditional-return", "return a ? b.kind === 1 : c;", ": c;", ": false;"),
]


@pytest.mark.parametrize(("suffix", "what", "body", "old", "new"), CASES)
def test_a_detail_makes_an_edit_unsafe(every_edit, suffix, what, body, old, new):
    parameters = "a: A, b: B, c: C" if suffix == ".ts" else "a, b"
    lines = "".join(f"  {line}\n" for line in body.split("\n"))
    source = f"function f({parameters}) {{\n{lines}}}\n//\n"
    if "port2" in new:
        source = source.replace("b.port", "b.port2")
    assert what in dict(every_edit("a" + suffix, source))
    assert what not in dict(every_edit("a" + suffix, source.replace(old, new, 1)))


F = "function f(arr) { return arr[0]; }\n"
INSIDE = [
    F + "export const n = f([1]);",
    F + "export const n = [[1]].map(f);",
    "const f = (arr) => arr[0];\nexport function g() { return f.call(null, [1]); }",
    "export function g(x) { return x.map((arr) => arr[0]); }",
    "export function g(x) { const f = (arr) => arr[0]; return f(x); }",
    "export function g(x) { x.each(wrap((arr) => arr[0])); }",
    "(function () {\n" + F + "f([]);\n})();",
]
VISIBLE = [
    F,
    "export " + F,
    "export default (arr) => arr[0];",
    F + "export { f as first };",
    F + "module.exports = { f };",
    F + "const g = f;\nexport const h = g.bind(null);",
    F + "export type First = typeof f;",
    F + "export function g() { return f; }",
    "export const f = memoize((arr) => arr[0]);",
    "export function g() { return (arr) => arr[0]; }",
    "export function g(x) { const f = (arr) => arr[0]; x.first = f; }",
    "export function g(x) { return x.reduce(pick, (arr) => arr[0]); }",
    "export function g(x) { x.push((arr) => arr[0]); }",
    "class A { f(arr) { return arr[0]; } }\nexport {};",
    "export const o = { f: (arr) => arr[0] };",
]


@pytest.mark.parametrize("source", INSIDE + VISIBLE)
def test_parameters_that_others_can_see_are_renamed_only_on_request(every_edit, source):
    assert ("arr" in dict(every_edit("a.ts", source + "\n"))) == (source in INSIDE)
    assert "arr" in dict(every_edit("a.ts", source + "\n", parameters=True))


@pytest.mark.parametrize(
    ("name", "more", "manifest", "is_module"),
    [
        ("a.js", "", "{}", False),
        ("a.mjs", "", "{}", True),
        ("a.js", 'require("fs");', "{}", True),
        ("a.js", "", '{"type": "module"}', True),
    ],
)
def test_the_functions_of_a_script_are_global(every_edit, name, more, manifest, is_module):
    assert ("arr" in dict(every_edit(name, F + more, {"package.json": manifest}))) == is_module


def test_the_gate_holds_a_rewrite_to_the_same_rule():
    marking, source = markable_for("a.js"), b"export " + F.encode()
    renamed = source.replace(b"arr", b"items")
    assert marking.interface(renamed, False) != marking.interface(source, False)
    assert marking.interface(renamed, True) == marking.interface(source, True)


PLAIN = "export function g(x) {\n  const res = h(x);\n  return [res];\n}\n"


@pytest.mark.parametrize(
    ("name", "new"),
    [
        ("a.ts", "class A<in out T> {\n  static accessor #y = 2;\n}"),
        ("a.ts", "import defer * as ns from 'x';"),
        ("a.ts", "function k() {\n  let cnt = f<import('x').Y[]>();\n  g(cnt);\n}"),
        ("a.ts", "function k() {\n  let cnt = 0;\n  for (using r of g(cnt)) {}\n}"),
        ("a.js", "export { a } from './a.json' with { type: 'json' };"),
        ("a.js", "function k() {\n  using r = f();\n}"),
        ("a.tsx", "function k() {\n  let cnt = 0;\n  return <a b={cnt}>Tom & Jerry &c</a>;\n}"),
        ("a.jsx", 'function k() {\n  return <a href="?a=1&b=2">1) it\'s</a>;\n}'),
    ],
)
def test_newer_syntax_costs_at_most_its_unit(every_edit, name, new):
    marking, source = markable_for(name), f"{new}\n{PLAIN}"
    assert marking.syntax_error(source.encode(), Path(name)) is None
    edits = dict(every_edit(name, source))
    assert "cnt" not in edits
    before = marking.interface(source.encode(), False)
    assert marking.interface(edits["res"].encode(), False) == before
    assert marking.interface(source.replace("h(x)", "h(x x)").encode(), False) != before


@pytest.mark.parametrize("name", ["a.js", "a.ts"])
@pytest.mark.parametrize("broken", ["function k( {", "const = 1;", "x = ;", "<<<<<<< HEAD", "}"])
def test_a_broken_file_is_still_refused(name, broken):
    assert markable_for(name).syntax_error(f"{broken}\n{PLAIN}".encode(), Path(name))
