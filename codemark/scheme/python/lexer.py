"""Python's tokens, as the scheme counts them."""

from __future__ import annotations

import re

from codemark.scheme import scanner
from codemark.scheme.scanner import Kind, describe, text_hash

_TRIPLE_QUOTED = (
    rb'"""(?:[^"\\]++|\\.?|"(?!""))*+(?:"""|\Z)|' rb"'''(?:[^'\\]++|\\.?|'(?!''))*+(?:'''|\Z)"
)
_TOKEN = b"|".join(
    [
        rb":=|[(),:\[\]]",
        rb"[rRbBuUfF]{0,2}+(?:%s|%s)" % (_TRIPLE_QUOTED, scanner.QUOTED),
        scanner.WORD,
        scanner.NUMBER,
        rb"\.\.\.|->|(?:\*\*|//|<<|>>|[-+*/%&|^@<>=!])=?|.",
    ]
)
_STRING_START = re.compile(rb"""([rRbBuUfF]{0,2})(\"\"\"|'''|"|')""")
_FIELD = re.compile(rb"\{[^{}]*\}")

_KINDS = {
    **dict.fromkeys(b"if elif else not and or return continue pass = := :".split(), Kind.SILENT),
    **dict.fromkeys(b"] ->".split(), Kind.SILENT),
    **dict.fromkeys(b") , ; \\".split(), Kind.LAYOUT),
    b"(": Kind.OPEN,
    b".": Kind.DOT,
    b"in": Kind.IN,
    b"[": Kind.BRACKET,
    # Negation turns these into one another.
    **dict.fromkeys(b"== != < > <= >=".split(), Kind.SILENT),
}
_KEYWORDS = frozenset(
    b"""as assert async await break class def del except finally for from global import is lambda
    nonlocal raise try while with yield None True False""".split()
)
# Found in all code, so they say little about where one is.
_COMMON = frozenset(
    b"""isinstance len range enumerate append extend join format get items keys values str int list
    dict set tuple type hasattr getattr setattr print super sorted zip iter next split strip
    startswith endswith replace lower upper pop add update name value open read write close path
    Exception ValueError TypeError KeyError IndexError AttributeError RuntimeError OSError
    ImportError StopIteration NotImplemented NotImplementedError init class""".split()
)


def _describe(token: bytes) -> int:
    if (kind := _KINDS.get(token)) is not None:
        width = 0 if kind >= Kind.DOT or token in (b"not", b":") else 3
        return describe(kind, text_hash(token), kind in (Kind.IN, Kind.BRACKET), width)
    if quote := _STRING_START.match(token):
        if len(quote[2]) == 3:
            return describe(Kind.LAYOUT, 0, 0, 255)
        content = token[quote.end(1) :]
        if b"f" in quote[1].lower():
            content = _FIELD.sub(b"", _FIELD.sub(b"", content))
        return scanner.describe_string(content)
    if token[:1].isdigit() or (token[:1] == b"." and token[1:2].isdigit()):
        return scanner.describe_number(token)
    if token in _KEYWORDS or not (token[0] > 127 or token[:1].isalpha() or token[:1] == b"_"):
        return describe(Kind.ANCHOR, text_hash(token), 1, len(token) + 2)
    folded = scanner.fold(token)
    strength = 2 if token.strip(b"_") in _COMMON else len(folded)
    kind = Kind.ANCHOR if is_constant(token) else Kind.WORD
    return describe(kind, text_hash(folded), strength, len(folded) + 2)


def is_constant(name: bytes) -> bool:
    """Classes and constants anchor contexts, so they are never renamed."""
    return len(name) > 2 and name.lstrip(b"_")[:1].isupper()


SCANNER = scanner.Scanner(rb"\s++|#[^\n]*+", _TOKEN, _describe)
