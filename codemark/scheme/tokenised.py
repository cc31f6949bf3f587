"""Any other language, and prose: read through the `tokens` channel alone."""

from __future__ import annotations

import re
from dataclasses import dataclass

from codemark.scheme import scanner
from codemark.scheme.scanner import Kind, Scanner, Tokens, describe, text_hash
from codemark.scheme.sites import Reading

SLASH_COMMENTS = rb"//[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/)?"
OPERATORS = rb"\.\.\.|->|=>|::|\+\+|--|(?:&&|\|\||<<|[-+*/%&|^<=!])={0,2}|>=|."
_LAYOUT = frozenset(b"( ) , ; \\".split())


def _describe_code(token: bytes) -> int:
    if token in _LAYOUT:
        return describe(Kind.LAYOUT, 0)
    if token[:1] in (b'"', b"'"):
        return scanner.describe_string(token)
    if re.match(rb"\.?\d", token):
        return scanner.describe_number(token)
    return describe(Kind.ANCHOR, text_hash(scanner.fold(token)))


def _describe_prose(token: bytes) -> int:
    return describe(Kind.ANCHOR, text_hash(token.lower()))


def _code_scanner(comments: bytes) -> Scanner:
    # An apostrophe that opens nothing is a lifetime, a prime or a quote, not a string.
    strings = rb""""(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]|\\.){0,200}+'"""
    token = b"|".join([scanner.WORD, scanner.NUMBER, strings, OPERATORS])
    return Scanner(rb"\s++|" + comments, token, _describe_code)


@dataclass(frozen=True)
class Tokenised:
    name: str
    scanner: Scanner
    rules: tuple[()] = ()

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        return self.scanner.scan(source), []


C_LIKE = Tokenised("c-like", _code_scanner(SLASH_COMMENTS))
HASH_COMMENTED = Tokenised("hash-commented", _code_scanner(rb"#[^\n]*+"))
DASH_COMMENTED = Tokenised("dash-commented", _code_scanner(rb"--[^\n]*+"))
# Only runs of ASCII letters and digits, or of other scripts, count in prose. Markup, wrapping,
# and straight or curly punctuation (U+2000 to U+206F, no-break space) then make no difference.
_PUNCTUATION = rb"[^A-Za-z0-9\x80-\xff]++|\xe2[\x80\x81].|\xc2."
PROSE = Tokenised(
    "prose",
    Scanner(
        _PUNCTUATION,
        rb"(?:[A-Za-z0-9]++|(?!\xe2[\x80\x81]|\xc2)[\xc0-\xff][\x80-\xbf]*+)++|.",
        _describe_prose,
    ),
)
