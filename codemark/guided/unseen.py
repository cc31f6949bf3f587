"""Choices that scheme 1 cannot see and a reader does not feel: blank lines, and some orders."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from codemark.evidence.ballots import Ballot, Lot
from codemark.guided.habits import Habits
from codemark.guided.offers import Offer, Supply
from codemark.languages import spacing
from codemark.languages.edits import Alternative, Edit, Style, Unit, apply_edits
from codemark.languages.layout import indent_at, long_lines
from codemark.languages.markable import Markable
from codemark.registry import imprint, lexing, signs
from codemark.registry.entries import BLANK_LINE, Choice
from codemark.registry.imprint import Imprint
from codemark.scheme.table import digest

_DISTINCTIVE = 10
_MOST_SIGNS = 3


def _two_sided(*context: int | str) -> Ballot:
    lot = digest("registry", *context)
    return Ballot((Lot(lot, 0), Lot(lot, 1)), private=True)


def _leaders(text: bytes, gaps: list[spacing.Gap]) -> dict[int, int]:
    """The first gap of each one's run, by their offsets. Guards in a row are spaced alike."""
    leaders: dict[int, int] = {}
    last: dict[int, spacing.Gap] = {}
    for gap in sorted(gaps, key=lambda gap: gap.offset):
        depth = len(indent_at(text, gap.offset))
        last = {level: one for level, one in last.items() if level <= depth}
        before = last.get(depth)
        goes_on = before and before.kind == gap.kind == "block block"
        leaders[gap.offset] = leaders[before.offset] if before and goes_on else gap.offset
        last[depth] = gap
    return leaders


class Unseen:
    """For one unit."""

    def __init__(
        self, language: Markable, unit: Unit, style: Style, habits: Habits, enabled: set[str]
    ) -> None:
        self._language, self._unit, self._style, self._habits = language, unit, style, habits
        # Both ways must be open, or an earlier marking would decide whether a place is listed.
        self._open = enabled - {rule for rule, _ in style.avoided}
        self.gaps = Supply(functools.lru_cache(2)(lambda text: [*self._gaps(text)]), apply_edits)
        self.orders = Supply(
            functools.lru_cache(2)(lambda text: [*self._alternatives(text)]),
            apply_edits,
            self._fits,
        )

    def _imprint(self, text: bytes) -> tuple[Imprint, np.ndarray]:
        """Of the unit without its wrapping, as it will be seen in a copy."""
        whole, starts = imprint.of_text(text, self._language.reader)
        span = [len(self._unit.before), len(text) - len(self._unit.after)]
        first, end = starts.searchsorted(span).tolist()
        return whole.part(first, end), starts[first:end]

    def _fits(self, text: bytes, edits: list[Edit]) -> bool:
        limit = self._style.line_length
        return long_lines(apply_edits(text, edits), limit) <= long_lines(text, limit)

    def _gaps(self, text: bytes) -> Iterator[Offer]:
        every = [*spacing.gaps(text, self._language.dialect)] if BLANK_LINE in self._open else []
        if not (gaps := [gap for gap in every if self._habits.vary_at(gap.kind)]):
            return
        taken, offsets = self._imprint(text)
        lines = signs.line_starts(taken)
        rows = offsets[lines.at].searchsorted([gap.offset for gap in gaps]).tolist()
        claims, uses = Counter(rows), Counter(lines.places.tolist())
        by_place: dict[int, list[tuple[spacing.Gap, int]]] = defaultdict(list)
        for gap, row in zip(gaps, rows, strict=True):
            # No other blank line may lie between the two tokens by which a copy shows this one.
            if row < len(lines.at) and claims[row] == 1 and lines.blanks[row] == gap.is_blank:
                if not self._language.disturbs(text, [gap.edit], self._style):
                    by_place[int(lines.places[row])].append((gap, row))
        anchors = taken.tokens[taken.tokens["role"] == lexing.ANCHOR]
        salt = max(
            zip(anchors["strength"].tolist(), anchors["hash"].tolist(), strict=True), default=(0, 0)
        )
        leaders, ballots = _leaders(text, every), dict[int, Ballot]()
        for place, own in sorted(by_place.items(), key=lambda pair: pair[1][0][1]):
            if len(own) == uses[place]:
                is_distinctive = lines.strengths[own[0][1]] >= _DISTINCTIVE
                ballot = _two_sided(BLANK_LINE, place, 0 if is_distinctive else salt[1])
                ballot = ballots.setdefault(leaders[own[0][0].offset], ballot)
                shown = tuple((signs.of_gap(place, is_blank),) for is_blank in (False, True))
                edits = [[gap.edit for gap, _ in own if gap.is_blank != side] for side in (0, 1)]
                what = ("a blank line less", "a blank line more")
                yield Offer(Choice(BLANK_LINE, ballot, shown), edits, what)

    def _alternatives(self, text: bytes) -> Iterator[Offer]:
        groups: dict[tuple[str, int], list[Alternative]] = defaultdict(list)
        for one in self._language.alternatives(text, self._style):
            if one.rule in self._open and not self._language.disturbs(text, one.edits, self._style):
                groups[one.rule, one.context].append(one)
        for (rule, context), own in groups.items():
            edits = [[e for one in own if one.variant != v for e in one.edits] for v in (0, 1)]
            first, second = (
                set(signs.phrases(self._imprint(apply_edits(text, side))[0]).tolist())
                for side in edits
            )
            shown = tuple(tuple(sorted(s)[:_MOST_SIGNS]) for s in (first - second, second - first))
            if all(shown):
                yield Offer(Choice(rule, _two_sided(rule, context), shown), edits, (rule, rule))
