"""Carriers are the same however the code is laid out, typed, compiled or minified."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from codemark.languages import markable_for, reader_for
from codemark.scheme.javascript.lexer import SCANNER
from codemark.scheme.reader import read_carriers
from codemark.scheme.table import Channel

TYPED = """
import { clamp } from "./maths";
export function score<T extends { size: 1 | 2 }>(this: void, parts: T[], limit?: number): number {
  type Size = T["size"];
  let total: number = 0;
  const prev = new Map<string, "seen">();
  for (let idx = 0; idx < parts.length; idx++) {
    const part = parts[idx]! as T;
    total += clamp(part.size satisfies Size);
  }
  return (limit as number) === undefined ? total * 2 : prev.size;
}
"""
EMITTED = """
"use strict";
const maths_1 = require("./maths");
function score(parts, limit) {
    let total = 0;
    const prev = new Map();
    for (let idx = 0; idx < parts.length; idx++) {
        const part = parts[idx];
        total += (0, maths_1.clamp)(part.size);
    }
    return limit === undefined ? total * 2 : prev.size;
}
"""
MINIFIED = (
    "function s(t,n){let e=0;const r=new Map;for(let o=0;o<t.length;o++){const i=t[o];"
    "e+=c(i.size)}return n===void 0?e*2:r.size}"
)
SAMPLE = (Path(__file__).parents[1] / "languages/javascript/programs" / "order.js").read_text()


def carriers(source, suffix=".js", channels=(Channel.NAMES, Channel.FORMS)):
    found = read_carriers(source.encode(), reader_for("x" + suffix))
    rows = zip(found.channel.tolist(), found.digest.tolist(), found.variant.tolist(), strict=True)
    return sorted(row for row in rows if row[0] in channels)


def test_typescript_and_what_tsc_emits_have_the_same_carriers():
    assert len(carriers(TYPED, ".ts")) == 10
    assert carriers(TYPED, ".ts") == carriers(TYPED, ".tsx") == carriers(EMITTED)


def test_type_syntax_that_the_grammar_lacks_hides_nothing():
    types = "export interface A<in out T> {\n  a: B\n  <U>(x: U): T\n}\nexport type * from './b'\n"
    assert carriers(types + TYPED, ".ts") == carriers(TYPED, ".ts")
    assert markable_for("x.ts").syntax_error((types + TYPED).encode(), Path("x.ts")) is None


def test_a_line_that_stalls_the_parser_is_passed_over():
    assert carriers("/[" * 100_000 + "\n" + EMITTED) == carriers(EMITTED)


def test_forms_survive_a_minifier():
    forms = carriers(MINIFIED, channels=[Channel.FORMS])
    assert len(forms) == 6
    assert forms == carriers(EMITTED, channels=[Channel.FORMS])


def test_quotes_semicolons_and_parentheses_do_not_count():
    restyled = re.sub(r";\n", "\n", SAMPLE).replace('"', "'").replace("(part) =>", "part =>")
    assert carriers(restyled) == carriers(SAMPLE) != []


def test_a_bundlers_wrapper_does_not_count():
    assert carriers(f"(function () {{\n{EMITTED}\n}})();") == carriers(EMITTED)


def test_statements_cut_out_of_a_function_keep_their_carriers():
    fragment = EMITTED[EMITTED.index("    let total") : EMITTED.rindex("}")]
    assert len(set(carriers(fragment)) & set(carriers(EMITTED))) >= 5


@pytest.mark.parametrize(
    ("source", "tokens"),
    [
        ("a / b / c", "a / b / c"),
        ("x = /[/']/g.test(y)", "x = /[/']/g . test ( y )"),
        ("`a${`b${c}`}` + d", "`a${`b${c}`}` + d"),
        ("<p>it's</p>; e", "< p > it ' s < / p > ; e"),
        ("a?.b ?? c?.5:1 // d", "a ?. b ?? c ? .5 : 1"),
    ],
)
def test_tokens(source, tokens):
    assert b" ".join(SCANNER.scan(source.encode()).text).decode() == tokens


@given(st.integers(0, len(SAMPLE)), st.integers(0, 600), st.text("(){}[]`'/<>=?:;\n$é", max_size=4))
def test_broken_text_is_read_and_its_carriers_lie_inside_it(start, length, noise):
    text = SAMPLE[start : start + length] + noise + TYPED[start % len(TYPED) :]
    for suffix in (".js", ".ts", ".tsx"):
        found = read_carriers(text.encode(), reader_for("x" + suffix))
        assert found.end_line.max(initial=1) <= text.count("\n") + 1


@pytest.mark.parametrize("nested", ["(", "[", "{", "() => ", "if (a) ", "a ? b : ", "`${"])
def test_deep_nesting_does_not_hide_the_rest_of_the_file(nested):
    assert set(carriers(EMITTED + "function f() {" + nested * 3000)) >= set(carriers(EMITTED))


@pytest.mark.parametrize("before", ["", "const banner = `two\nlines`;\n"])
def test_a_stray_backtick_loses_nothing(before):
    clean = before + EMITTED + "const quoted = `${score}`;\n" + SAMPLE
    assert carriers(clean.replace("function score", "`\nfunction score")) == carriers(clean)
