"""JavaScript's tokens, as the scheme counts them.

Minifiers and bundlers rename every declared name, so only properties, literals, operators and
the standard globals anchor a context.
"""

from __future__ import annotations

import re

from codemark.scheme import scanner
from codemark.scheme.patterns import possessive
from codemark.scheme.scanner import Kind, describe, text_hash

_WORD = rb"[A-Za-z_$#\x80-\xff][\w$\x80-\xff]*+"
_FIELD = rb"\$\{(?:[^{}`]++|\{[^{}`]*+\}|`(?:[^`\\]++|\\.)*+`)*+\}"
_TEMPLATE = rb"`(?:[^`\\$]++|\\.?|%s|\$)*+(?:`|\Z)" % _FIELD
# A slash divides after an operand. An apostrophe after a letter is JSX text.
_OPERAND_EXPECTED = rb"(?:(?<![\w$)\]}<'\"`])(?<![\w$)\]'\"`] )|(?<=return)|(?<=return ))"
_REGEX = (
    rb"(?=/)%s(?:(?<=[(,=])|(?<=[,=] )|(?!/[ >]))" % _OPERAND_EXPECTED
    + rb"/(?:[^/\\\n\[]|\\[^\n]|\[(?:[^\]\\\n]|\\[^\n]){0,200}+\]){1,400}+/[a-z]*+"
)
_APOSTROPHE = rb"(?<=[A-Za-z])(?<!return)(?<!case)'"
# tsc spells an imported or exported name as a property when it emits CommonJS.
_IMPORTED = rb"(?<![.\w$])(?:[A-Za-z]\w{0,40}_\d|exports)\.%s" % _WORD
_TOKEN = b"|".join(
    [
        rb"[),;{}\[\]]|\(0, %s\)|\(|%s|void 0\b|![01]\b(?!\.)" % (_IMPORTED, _IMPORTED),
        _WORD,
        _APOSTROPHE,
        scanner.QUOTED,
        scanner.NUMBER,
        _TEMPLATE,
        _REGEX,
        rb"\.\.\.|=>|\?\.(?!\d)|\+\+|--|[=!]==?|(?:\*\*|<<|>>>?|&&|\|\||\?\?|[-+*/%&|^<>])=?|.",
    ]
)
_SKIPPED = rb"\s++|//[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/)?|\A#![^\n]*+"
_FIELDS = possessive(_FIELD, re.DOTALL)

_KINDS = {
    **dict.fromkeys(b"if else return continue const let var".split(), Kind.SILENT),
    **dict.fromkeys(b"! && || ? : = => ] { } == != === !== < > <= >=".split(), Kind.SILENT),
    **dict.fromkeys(b") , ; '".split(), Kind.LAYOUT),
    b"(": Kind.OPEN,
    b".": Kind.DOT,
    b"?.": Kind.DOT,
}
_MINIFIED = {b"void 0": b"undefined", b"!0": b"true", b"!1": b"false"}
KEYWORDS = frozenset(
    b"""async await break case catch class debugger default delete do export extends false finally
    for function import in instanceof new null super switch this throw true try typeof undefined
    void while with yield""".split()
)
GLOBALS = frozenset(
    b"""Array ArrayBuffer BigInt Boolean Buffer Date Error Function Infinity JSON Map Math NaN
    Number Object Promise Proxy RangeError Reflect RegExp Set String Symbol SyntaxError TypeError
    Uint8Array WeakMap WeakSet arguments clearTimeout console decodeURIComponent
    encodeURIComponent isFinite isNaN parseFloat parseInt setTimeout""".split()
)
# Found in all code, so they say little about where one is.
_COMMON = frozenset(
    b"""length push pop shift map filter reduce forEach some every find indexOf includes slice
    splice concat join split replace match test exec trim sort reverse keys values entries get set
    has add call apply bind then toString toLowerCase toUpperCase charAt charCodeAt substring
    prototype constructor hasOwnProperty isArray defineProperty assign create from floor max min
    abs name value type message options default exports resolve stringify parse log startsWith
    undefined function string number object boolean symbol __esModule""".split()
)


def _string(token: bytes) -> int:
    if token[1:-1] in _COMMON:
        return describe(Kind.ANCHOR, text_hash(b"'" + token[1:-1]), 2, len(token))
    return scanner.describe_string(_FIELDS.sub(b"", token) if token[:1] == b"`" else token)


def _describe(token: bytes) -> int:
    token = _MINIFIED.get(token, token)
    first = token[:1]
    if (kind := _KINDS.get(token)) is not None:
        width = 0 if kind >= Kind.DOT or token in b"!]{}" else 3
        return describe(kind, text_hash(token), 0, width)
    if first in b"'\"`" or (first == b"/" and len(token) > 2):
        return _string(token)
    if first.isdigit() or (first == b"." and token[1:2].isdigit()):
        return scanner.describe_number(token)
    if token in KEYWORDS or token in GLOBALS:
        return describe(Kind.ANCHOR, text_hash(token), 1, len(token) + 1)
    if not (token[0] > 127 or first.isalpha() or first in b"_$#("):
        # `x += 1` counts as `x = x + 1` does.
        return describe(Kind.ANCHOR, text_hash(token.removesuffix(b"=")), 1, 3)
    folded = scanner.fold(token.rstrip(b")").rpartition(b".")[2])
    strength = 2 if token in _COMMON else len(folded)
    return describe(Kind.WORD, text_hash(folded), strength, len(folded) + 1)


SCANNER = scanner.Scanner(_SKIPPED, _TOKEN, _describe)
