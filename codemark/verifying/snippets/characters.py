"""Characters that terminals, pages and word processors put into code.

Source files hold all of these too, in strings and comments. So in what claims to be a source
file, each kind is undone only if it also stands where no compiler would take it.
"""

from __future__ import annotations

import html
import re

from codemark.scheme.patterns import possessive

_INVISIBLE = "\u00ad\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff"
_SPACES = "\u00a0\u2000-\u200a\u202f\u205f\u3000"
_SINGLE, _DOUBLE = "\u2018\u2019\u201a\u201b\u2032", "\u201c\u201d\u201e\u201f\u2033"
_STRAIGHT = str.maketrans(_SINGLE + _DOUBLE, "'" * len(_SINGLE) + '"' * len(_DOUBLE))

_ESCAPE = re.compile(
    r"\x1b(?:\[[0-?]{0,64}[ -/]{0,4}[@-~]|\][^\x07\x1b\n]{0,2000}(?:\x07|\x1b\\)|[()][0-~]|[=>78])"
)
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,31}|#\d{1,7}|#[xX][0-9a-fA-F]{1,6});")
_ESCAPED_SYNTAX = re.compile(r"&(?:lt|gt|amp|quot|apos|nbsp|#0?3[49]|#x2[27]|#160);")
_HIDDEN = re.compile(f"[{_INVISIBLE}]")
# Between letters of other scripts, or emoji, a joiner is part of the spelling.
_HIDDEN_IN_CODE = re.compile(f"(?<![^\0-\x7f])[{_INVISIBLE}]")
_ODD_SPACE = re.compile(f"[{_SPACES}]")
_CURLY = re.compile(f"[{_SINGLE}{_DOUBLE}]")
_CURLY_STRING = re.compile(
    f"(?:[=(\\[{{,:+]|return|from|in) ?[{_SINGLE}{_DOUBLE}]|[{_DOUBLE}]{{3}}"
)
_TEXT = possessive(
    rb'''(?sx)"""(?:[^"]++|"(?!""))*+(?:""")? | \'\'\'(?:[^']++|'(?!''))*+(?:\'\'\')?
    | "(?:[^"\\\n]++|\\.)*+"? | '(?:[^'\\\n]++|\\.)*+'? | `[^`]*+`?
    | (?<!&)\#[^\n]*+ | //[^\n]*+ | --\ [^\n]*+ | /\*(?:[^*]++|\*(?!/))*+
    | [>}](?:&\#?\w++;|[^<>{}=;\#"'`/])*+(?=<|\{\w) | (?<=[(=])\ ?/[^/\n]*+'''
)
"""Roughly the strings, comments, patterns and JSX text of any language."""


def _is_in_code(odd: re.Pattern[str], text: str) -> bool:
    return bool(odd.search(_TEXT.sub(b" ", text.encode("utf-8", "replace")).decode()))


def unescaped(text: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def plain(text: str, *, is_source: bool) -> str:
    """Without colours, entities, and invisible or unusual spaces."""

    def holds(odd: re.Pattern[str]) -> bool:
        return bool(odd.search(text)) and (not is_source or _is_in_code(odd, text))

    if "\x1b" in text and holds(_ESCAPE):
        text = _ESCAPE.sub("", text)
    for _ in range(2):  # Feeds and forums often escape twice.
        if "<" not in text and holds(_ESCAPED_SYNTAX):
            text = unescaped(text)
    if not text.isascii():
        if _HIDDEN.search(text) and holds(_HIDDEN_IN_CODE):
            text = _HIDDEN.sub("", text)
        if holds(_ODD_SPACE):
            text = _ODD_SPACE.sub(" ", text)
    return text


def straight_quotes(text: str) -> str:
    """Undo smart quotes, if they are what the code's strings are written with."""
    if text.isascii() or len(_CURLY.findall(text)) <= text.count('"') + text.count("'"):
        return text
    return text.translate(_STRAIGHT) if _is_in_code(_CURLY_STRING, text) else text
