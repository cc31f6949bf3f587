"""Where functions are, judged from tokens alone: for languages that are read without a grammar."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from codemark.scheme.scanner import Tokens

BRACED = frozenset({"c", "java", "c-like", "cpp", "csharp", "go", "rust"})
_STATEMENTS = frozenset(b"if else for foreach while switch match catch try do using lock".split())
_CONTAINERS = frozenset(b"class record namespace impl interface trait mod object enum".split())
_NOT_NAMES = frozenset(b"func fn function pub".split())
_LONGEST_HEADER = 200
_STRETCH_LINES = (12, 60)


class Piece(NamedTuple):
    name: str
    start: int
    end: int
    line: int | None = None
    """If that is not the line of `start`."""


def _name_in(header: list[bytes]) -> bytes | None:
    """The function's name, if these tokens before a brace are a function's header."""
    name, depth = None, 0
    for index, token in enumerate(header):
        if not depth and token in _STATEMENTS | _CONTAINERS | {b"="}:
            return None
        if token == b"(" and not depth and index and name is None:
            word, is_attribute = header[index - 1], header[index - 2 : index - 1] == [b"@"]
            if word not in _NOT_NAMES and not is_attribute:
                name = word if word[:1].isalpha() or word[:1] == b"_" else b"(anonymous)"
        depth += (token in (b"(", b"[")) - (token in (b")", b"]"))
    return None if depth else name


def braced_functions(tokens: Tokens) -> Iterator[Piece]:
    """The outermost blocks that follow a name and a list of parameters."""
    text, starts = tokens.text, tokens.starts
    first = depth = 0
    name = None
    for index in (i for i, token in enumerate(text) if token in (b"{", b"}", b";")):
        if name is None and text[index] == b"{":
            first = max(first, index - _LONGEST_HEADER)
            header = text[first:index]
            # Without semicolons, what came before the function runs into its header.
            keywords = [at for at, token in enumerate(header) if token in (b"func", b"fun")]
            first += keywords[0] if keywords else 0
            name = _name_in(text[first:index])
        if name is not None:
            depth += (text[index] == b"{") - (text[index] == b"}")
            if depth:
                continue
            yield Piece(name.decode(errors="replace"), int(starts[first]), int(starts[index]) + 1)
        name, first = None, index + 1


def stretches(source: bytes) -> Iterator[Piece]:
    """Runs of lines, cut where a blank line is followed by one that is hardly indented."""
    least, most = _STRETCH_LINES
    start = offset = 0
    first, after_blank = 1, False
    lines = source.splitlines(keepends=True)
    for number, line in enumerate(lines, 1):
        is_outer = after_blank and re.match(rb"[ \t]{0,2}\S", line)
        if number - first >= (least if is_outer else most):
            yield Piece(f"lines {first}-{number - 1}", start, offset)
            start, first = offset, number
        offset += len(line)
        after_blank = not line.strip()
    if offset > start:
        yield Piece(f"lines {first}-{len(lines)}", start, offset)


def body_start(tokens: Tokens, start: int, end: int, language: str) -> int:
    """The offset at which a function's header ends. Unrelated code often shares a header."""
    openers = (b":",) if language == "python" else (b"{", b"=>")
    first, last = tokens.starts.searchsorted([start, end]).tolist()
    depth = 0
    for index in range(first, last):
        token = tokens.text[index]
        if not depth and token in openers:
            return int(tokens.starts[index]) + 1
        depth += (token in (b"(", b"[", b"{")) - (token in (b")", b"]", b"}"))
    return start
