"""The places between two statements at which authors differ over a blank line."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tree_sitter import Node

from codemark.languages.dialect import Dialect
from codemark.languages.edits import Edit
from codemark.languages.layout import line_end
from codemark.scheme.trees import descendants, line_start, parts, starts_line

_COMPOUND = ("if", "for", "while", "do", "try", "with", "switch", "match", "loop", "using")
_ALSO_COMPOUND = (
    "enhanced_for",
    "foreach",
    "lock_",
    "select_",
    "synchronized",
    "expression_switch",
    "type_switch",
)
_EXITS = ("return", "raise", "throw")
_SPACED_BY_FORMATTERS = (
    "definition",
    "import",
    "class",
    "function_decl",
    "case",
    "clause",
    "label",
    "_item",
    "_pattern",
    "local_function",
    "use_declaration",
)
_SECTION_LINES = 6
_CASE_LABELS = ("value", "type", "communication")
_ERROR_CHECK = re.compile(rb"if (err != nil|!ok) \{")
"""Go's stays with the line that it checks."""
_COMMENT_STARTS = (b"#", b"//")


class Gap(NamedTuple):
    kind: str
    """What stands on either side. A project's habits go by it."""
    offset: int
    """Of the statement below."""
    is_blank: bool
    edit: Edit
    """Opens the gap, or closes it."""


def _kind(statement: Node) -> str | None:
    if statement.type == "expression_statement" and statement.named_child_count == 1:
        statement = statement.named_children[0]
    kind = statement.type
    if "string" in kind or any(word in kind for word in _SPACED_BY_FORMATTERS):
        return None
    word = kind.partition("_")[0]
    if word in _EXITS:
        return "exit"
    if statement.start_point.row == statement.end_point.row:
        return "simple"
    if kind == "if_statement" and _ERROR_CHECK.match(statement.text or b""):
        return "check"
    return "block" if word in _COMPOUND or kind.startswith(_ALSO_COMPOUND) else "long"


def _ends_with_a_definition(statement: Node) -> bool:
    while inner := parts(statement):
        statement = inner[-1]
        if "definition" in statement.type or "import" in statement.type:
            return True
    return False


def _between(source: bytes, above: Node, below: Node) -> Gap | None:
    kinds = _kind(above), _kind(below)
    top, bottom = line_end(source, above.end_byte - 1), line_start(source, below.start_byte)
    if None in kinds or kinds[1] == "check" or top > bottom or not starts_line(source, below):
        return None
    lines = source[top:bottom].splitlines(keepends=True)
    is_blank = bool(lines) and not lines[0].strip()
    comments = lines[is_blank:]
    if not all(line.lstrip().startswith(_COMMENT_STARTS) for line in comments):
        return None
    lower = "comment" if comments else kinds[1]
    if (kinds[0], lower) == ("simple", "simple") or _ends_with_a_definition(above):
        return None  # Among simple statements, a blank line is what makes a paragraph.
    if kinds[0] != "block" and below.type.startswith(("raise", "throw")):
        return None  # What stands above it is its message.
    if source.endswith(b"\\\n", 0, top) or b"/*" in source[above.end_byte : top]:
        return None
    edit = Edit(top, top + len(lines[0]), b"") if is_blank else Edit(top, top, b"\n")
    return Gap(f"{kinds[0]} {lower}", below.start_byte, is_blank, edit)


def _is_a_section(statement: Node, offsets: list[int]) -> bool:
    """A long block that may have blank lines inside must not lose the one after it."""
    inside = bisect_left(offsets, statement.end_byte) - bisect_right(offsets, statement.start_byte)
    return inside > 0 and statement.end_point.row - statement.start_point.row >= _SECTION_LINES


def _statements(block: Node) -> list[Node]:
    """Without the labels of a case."""
    labels = [label for field in _CASE_LABELS for label in block.children_by_field_name(field)]
    return [part for part in parts(block) if part not in labels]


def gaps(source: bytes, dialect: Dialect) -> Iterator[Gap]:
    """Those inside functions."""
    for function in descendants(dialect.parse(source), dialect.functions):
        if function.type in dialect.functions and not function.has_error:
            blocks = descendants(function, ("class_definition",))
            pairs = [
                p for b in blocks if b.type in dialect.blocks for p in pairwise(_statements(b))
            ]
            found = [(pair[0], gap) for pair in pairs if (gap := _between(source, *pair))]
            offsets = sorted(gap.offset for _, gap in found)
            yield from (gap for above, gap in found if not _is_a_section(above, offsets))
