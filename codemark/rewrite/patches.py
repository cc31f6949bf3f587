"""Rewrites as changes to a range of lines, so that several can be kept in one function."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass


def _shared(first: list[str], second: list[str]) -> int:
    pairs = zip(first, second, strict=False)
    return sum(1 for _ in itertools.takewhile(lambda pair: pair[0] == pair[1], pairs))


@dataclass(frozen=True, order=True)
class Patch:
    start: int
    end: int
    """Line numbers, from 0."""
    lines: tuple[str, ...]

    @classmethod
    def between(cls, before: str, after: str) -> Patch:
        old, new = before.split("\n"), after.split("\n")
        start = _shared(old, new)
        shared = _shared(old[start:][::-1], new[start:][::-1])
        return cls(start, len(old) - shared, tuple(new[start : len(new) - shared]))

    def overlaps(self, other: Patch) -> bool:
        return self.start == other.start or (self.start < other.end and other.start < self.end)


def patched(source: str, patches: Iterable[Patch]) -> str:
    """The patches must not overlap."""
    lines = source.split("\n")
    for patch in sorted(patches, reverse=True):
        lines[patch.start : patch.end] = patch.lines
    return "\n".join(lines)
