"""A few lines of a function, to be rewritten by themselves and then put back."""

from __future__ import annotations

import itertools
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from codemark.rewrite.patches import Patch, patched
from codemark.scheme.scanner import Scanner

_MOST_LINES = 6
_CONTINUES = re.compile(r"\s*(?:(?:else|elif|except|finally|catch)\b|[})\]])")


@dataclass(frozen=True)
class Excerpt:
    start: int
    end: int
    """Line numbers, from 0."""
    text: str
    """At the margin."""

    def replaced(self, source: str, text: str) -> str:
        """The function with other text in this excerpt's place."""
        margin = " " * _indent(source.split("\n")[self.start])
        lines = textwrap.indent(text.rstrip(), margin).split("\n")
        return patched(source, [Patch(self.start, self.end, tuple(lines))])


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def excerpts(source: str, first: int, scanner: Scanner) -> Iterator[Excerpt]:
    """From line `first` on: each line, and each short run of whole statements, if uncommented."""
    lines = source.split("\n")
    words = [scanner.scan(line.encode()).text for line in lines]
    opened = (sum((w in (b"(", b"[")) - (w in (b")", b"]")) for w in line) for line in words)
    depths = [0, *itertools.accumulate(opened)]
    for start in range(first, len(lines)):
        margin = _indent(lines[start])
        if depths[start] or not margin or _CONTINUES.match(lines[start]):
            continue
        for end in range(start + 1, min(start + _MOST_LINES, len(lines)) + 1):
            if _indent(lines[end - 1]) < margin or scanner.comments(lines[end - 1].encode()):
                break
            following = lines[end] if end < len(lines) else ""
            goes_on = _indent(following) > margin or (
                _indent(following) == margin and _CONTINUES.match(following)
            )
            if not depths[end] and (end == start + 1 or not goes_on):
                yield Excerpt(start, end, textwrap.dedent("\n".join(lines[start:end])))
