"""Lines and indentation, for edits that keep the rest of the text as it is."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.edits import Edit, Unsafe, replace
from codemark.scheme.trees import line_start

_INDENT = re.compile(rb"[ \t]*")


def line_end(source: bytes, offset: int) -> int:
    """The offset just past the line's newline."""
    return source.find(b"\n", offset) + 1 or len(source)


def indent_at(source: bytes, offset: int) -> bytes:
    match = _INDENT.match(source, line_start(source, offset))
    return match[0] if match else b""


def rest_of_line(source: bytes, offset: int) -> bytes:
    return source[offset : line_end(source, offset)].strip()


def line_above(source: bytes, offset: int) -> bytes:
    start = line_start(source, offset)
    return rest_of_line(source, line_start(source, start - 1)) if start else b""


def reindent(lines: bytes, old: bytes, new: bytes) -> bytes:
    if old == new:
        return lines
    if re.search(rb'"""|\'\'\'|`[^`\n]*\n|\\\n', lines):
        raise Unsafe  # Indentation inside a string would change.
    moved = []
    for line in lines.splitlines(keepends=True):
        if line.strip() and not line.startswith(old):
            raise Unsafe
        moved.append(new + line[len(old) :] if line.strip() else line)
    return b"".join(moved)


def columns(line: bytes) -> int:
    return len(line.decode("utf-8", "replace").rstrip("\n").expandtabs(4))


def long_lines(text: bytes, limit: int) -> int:
    lines = text.split(b"\n")
    return sum(columns(line) > limit for line in lines if len(line) > limit or b"\t" in line)


def swap(source: bytes, first: Node, second: Node) -> list[Edit]:
    return [
        replace(first, source[second.start_byte : second.end_byte]),
        replace(second, source[first.start_byte : first.end_byte]),
    ]
