"""The copies in a text, and the options that each shows at its unit's choices. No key decides."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from codemark.evidence.informed import Vote
from codemark.registry import signs
from codemark.registry.entries import BLANK_LINE, Entry, State
from codemark.registry.imprint import Imprint
from codemark.registry.index import Index
from codemark.registry.locating import Match, locate

_FEWEST_GAPS = 6
"""If this many gaps in a file are all closed, someone has taken its blank lines out."""


class Seen(NamedTuple):
    rule: str
    line: int
    vote: Vote


@dataclass(frozen=True)
class Located:
    entry: Entry
    start_line: int
    end_line: int
    similarity: float
    stands_alone: bool
    """False for a unit so small that it was recognised only beside others."""
    seen: tuple[Seen, ...]
    is_unmarked: bool
    """Whether no version that it matches was ever marked."""


def _extent(match: Match, imprint: Imprint) -> tuple[int, int, int, int]:
    """Places and lines: of the whole function, if the match covers much of it."""
    functions, lines = imprint.functions, imprint.tokens["line"]
    around = functions[(functions["first"] <= match.first) & (match.first < functions["end"])]
    for first, end, line, end_line in around.tolist():
        if match.held * (end - first) <= 2.5 * (match.end - match.first) and match.held >= 0.4:
            return first, end, line, end_line
    first, end = match.first, match.end
    for _ in range(8):  # Out to the ends of its lines, unless they are minified.
        first -= first > 0 and lines[first - 1] == lines[first]
        end += end < len(lines) and lines[end] == lines[end - 1]
    return int(first), int(end), int(lines[first]), int(lines[end - 1])


def _seen(entries: tuple[Entry, ...], part: Imprint) -> Iterator[Seen]:
    """An option that is not on the list, or several at once, make no vote."""
    shown = signs.read(part) if any(entry.listed for entry in entries) else {}
    read: set[int] = set()
    for choice in (choice for entry in entries for choice in entry.choices):
        every = {sign for own in choice.signs for sign in own}
        lines = [[line for sign in own for line in shown.get(sign, ())] for own in choice.signs]
        counts = [len(own) for own in lines]
        if read.isdisjoint(every) and counts.count(max(counts)) == 1:
            read |= every
            option = counts.index(max(counts))
            yield Seen(choice.rule, min(lines[option]), Vote(choice.ballot, option))


def _without_stripped_gaps(copies: list[Located], imprint: Imprint) -> list[Located]:
    gaps = [seen for copy in copies for seen in copy.seen if seen.rule == BLANK_LINE]
    if any(gap.vote.option for gap in gaps):
        return copies
    if len(gaps) < _FEWEST_GAPS and imprint.tokens["blanks"].any():
        return copies
    return [replace(c, seen=tuple(s for s in c.seen if s.rule != BLANK_LINE)) for c in copies]


def copies_in(imprint: Imprint, index: Index) -> list[Located]:
    found = []
    for match in locate(imprint, index):
        first, end, *lines = _extent(match, imprint)
        entries, part = (match.entry, *match.others), imprint.part(first, end)
        found.append(
            Located(
                match.entry,
                lines[0],
                lines[1],
                match.similarity,
                match.stands_alone,
                tuple(_seen(entries, part)),
                all(entry.state == State.UNMARKED for entry in entries),
            )
        )
    # Text whose language is in doubt is read more than once.
    distinct = {(c.entry.path, c.entry.name, c.start_line, c.end_line): c for c in reversed(found)}
    return _without_stripped_gaps([*reversed(distinct.values())], imprint)
