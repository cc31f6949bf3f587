"""Which lines a rewrite changes in a way that needs a test."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from dataclasses import replace

from codemark.languages.edits import Edit, Style, apply_edits
from codemark.languages.markable import Markable
from codemark.scheme.trees import descendants, parts

_RENAMED = re.compile(rb"\0([^\0]*)\0")
_TAKE_ANY_VALUE = ("if_statement", "elif_clause", "while_statement", "return_statement")


def _idle_brackets(text: bytes, language: Markable) -> Iterator[Edit]:
    for node in () if language.dialect.braces else descendants(language.dialect.parse(text)):
        if node.type in _TAKE_ANY_VALUE and parts(node):
            value = parts(node)[0]
            if value.type == "parenthesized_expression":
                yield Edit(value.start_byte, value.start_byte + 1, b" ")
                yield Edit(value.end_byte - 1, value.end_byte, b"")


def _lines(text: bytes, other: bytes, language: Markable, style: Style) -> list[bytes]:
    """Without inner spaces, and with NULs around each local whose name the other text lacks."""
    words = set(re.findall(r"(?<![\w$.])[\w$]+", other.decode()))
    edits = {
        Edit(start, end, b"%b\0%b\0" % (lead, variable.name.encode()))
        for variable in language.variables(text, replace(style, line_length=10_000))
        if variable.name not in words
        for start, end, lead in variable.occurrences
    }
    plain = apply_edits(text, [*edits, *_idle_brackets(text, language)])
    return [re.sub(rb"(?<=\S)\s+", b"", line.rstrip()) for line in plain.split(b"\n")]


def changed_lines(
    before: bytes, after: bytes, language: Markable, style: Style
) -> tuple[set[int], set[int]]:
    """The lines of each text, from 0, that the other does not have in that place.

    Brackets around a whole condition or result do not count, nor does one new name for one local.
    """
    old, new = _lines(before, after, language, style), _lines(after, before, language, style)
    was, now = ([_RENAMED.sub(b"\0", line) for line in lines] for lines in (old, new))
    blocks = difflib.SequenceMatcher(None, was, now, False).get_matching_blocks()
    renames = {
        (a + i, b + i): set(zip(*map(_RENAMED.findall, (old[a + i], new[b + i])), strict=True))
        for a, b, size in blocks
        for i in range(size)
    }
    every = set().union(*renames.values())
    mixed = {p for p in every for q in every if (p[0] == q[0]) != (p[1] == q[1])}
    same = [rows for rows, pairs in renames.items() if not pairs & mixed]
    return set(range(len(old))) - {a for a, _ in same}, set(range(len(new))) - {b for _, b in same}
