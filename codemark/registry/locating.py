"""Which registered units a text holds, and where. One pass against the index, with no key."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from codemark.registry import idioms, lexing
from codemark.registry.entries import Entry, State
from codemark.registry.fingerprints import LENGTH, Grams, count_grams, grams_of, names_of
from codemark.registry.imprint import Imprint
from codemark.registry.index import Index

_COMMONEST = 40
"""A fingerprint of more units than this points at none of them."""
_WIDEST_GAP = 60
_MISS = 0.3
"""What a foreign fingerprint inside a copy costs, where one of the unit's own gains 1."""
_ENOUGH = 6.0
_FEWEST_SHARED = 12
_A_SHARED_GRAM, _A_NAME = 0.2, 0.7
"""What each adds to the weight. Many plain fingerprints tell something too, if little differs."""
_NAMES_AT_MOST = 2.5
"""Allowed for when seeding, where names are not looked at."""
_ALIKE = 0.9


@dataclass(frozen=True)
class Match:
    entry: Entry
    unit: int
    first: int
    end: int
    """Places in the imprint."""
    weight: float
    """How much the shared fingerprints tell."""
    shared: int
    held: float
    """The share of the unit that the copy has."""
    density: float
    """The share of the copy that the unit has."""
    names: float = 0.0
    """How much the names tell that both have."""
    others: tuple[Entry, ...] = ()
    """Versions of the unit that also match, the best first."""

    @property
    def similarity(self) -> float:
        return 2 * self.held * self.density / (self.held + self.density)

    @property
    def stands_alone(self) -> bool:
        """The less alike the two are, the more they must have in common."""
        alike = self.similarity
        is_thin = self.density < 0.35 or (alike < 0.35 and self.density < 0.6)
        if is_thin or self.shared < _FEWEST_SHARED * (0.5 if alike >= 0.8 else 1):
            return False
        told = self.weight + _A_NAME * self.names + _A_SHARED_GRAM * self.shared * alike**2
        return told * max(alike, self.density / 2) >= _ENOUGH

    @property
    def is_whole(self) -> bool:
        return min(self.held, self.density) >= 0.6

    def fills_a_function(self, imprint: Imprint) -> bool:
        """A few lines amid a stranger's function match some small unit or other by chance."""
        functions = imprint.functions
        around = functions[(functions["first"] <= self.first) & (self.first < functions["end"])]
        if not len(around):
            return not len(functions)
        first, end = around[0].tolist()[:2]
        is_most = 3 * (self.end - self.first) >= end - first
        return _is_named(self, imprint) or (is_most and 2 * self.shared >= _FEWEST_SHARED)


def _discounts(hashes: NDArray[np.uint32], holders: NDArray[np.intp]) -> NDArray[np.float64]:
    """What many projects share, or many of the owner's units, others will have too."""
    return np.minimum(idioms.discounts(hashes), np.sqrt(3 / np.maximum(holders, 3)))


def _seeds(
    grams: Grams,
    pieces: NDArray[np.intp],
    index: Index,
    starts: NDArray[np.intp],
    counts: NDArray[np.intp],
) -> Iterator[tuple[int, int, int]]:
    """Each unit with a range of rows in which enough of its fingerprints lie close together."""
    rows = np.flatnonzero((counts > 0) & (counts <= _COMMONEST))
    if not len(rows):
        return
    sizes = counts[rows]
    postings = np.repeat(starts[rows] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
    pairs = np.sort(index.units[postings].astype(np.int64) << 32 | np.repeat(rows, sizes))
    units, rows = pairs >> 32, pairs & 0xFFFFFFFF
    breaks = (np.diff(pairs) > _WIDEST_GAP) | (np.diff(pieces[rows]) != 0)
    firsts = np.flatnonzero(np.append(True, breaks))
    lasts = np.append(firsts[1:], len(rows)) - 1
    weights = np.add.reduceat(grams.weights[rows], firsts)
    shared, files = lasts + 1 - firsts, index.files[units[firsts]]
    held = np.minimum(1.5 * shared / index.sizes[units[firsts]], 1)
    alike = 2 * held / (1 + held)
    told = weights + _NAMES_AT_MOST + _A_SHARED_GRAM * shared * alike**2
    wanted = (told * np.maximum(alike, 0.5) >= _ENOUGH) & (2 * shared >= _FEWEST_SHARED)
    # Small units are looked for only in files of which something larger may be here.
    wanted |= (held >= 0.8) & np.isin(files, files[wanted])
    for first, last in zip(firsts[wanted].tolist(), lasts[wanted].tolist(), strict=True):
        yield int(units[first]), int(rows[first]), int(rows[last]) + 1


def _among(hashes: NDArray[np.uint32], entry: Entry) -> NDArray[np.bool_]:
    return np.asarray(entry.grams[entry.grams.searchsorted(hashes) % len(entry.grams)] == hashes)


def _match(grams: Grams, first: int, end: int, entry: Entry, unit: int) -> Match | None:
    """The run of these rows that is most like the entry."""
    hashes = grams.hashes[first:end]
    is_shared = _among(hashes, entry)
    totals = np.append(0, np.cumsum(np.where(is_shared, 1, -_MISS)))
    high = int((totals - np.minimum.accumulate(totals)).argmax())
    if not high:
        return None
    low = int(totals[:high].argmin())
    _, distinct = np.unique(hashes[low:high], return_index=True)
    shared = distinct[is_shared[low + distinct]]
    weight = float(grams.weights[first + low + shared].sum())
    span = int(grams.at[first + low]), int(grams.at[first + high + LENGTH - 2]) + 1
    shares = len(shared) / count_grams(entry.grams), len(shared) / len(distinct)
    return Match(entry, unit, *span, weight, len(shared), *shares)


def _shared_names(match: Match, imprint: Imprint, index: Index) -> float:
    hashes, weights = names_of(imprint.part(match.first, match.end))
    holders = index.hashes.searchsorted(hashes, "right") - index.hashes.searchsorted(hashes)
    return float((weights * _discounts(hashes, holders))[_among(hashes, match.entry)].sum())


def _matches(imprint: Imprint, index: Index) -> Iterator[Match]:
    grams = grams_of(imprint)
    order = grams.hashes.argsort()  # Sorted keys are looked up several times as fast.
    starts, ends = np.empty((2, len(order)), np.intp)
    starts[order] = index.hashes.searchsorted(grams.hashes[order])
    ends[order] = index.hashes.searchsorted(grams.hashes[order], "right")
    grams = grams._replace(weights=grams.weights * _discounts(grams.hashes, ends - starts))
    edges = np.sort(np.append(imprint.functions["first"], imprint.functions["end"]))
    pieces = edges.searchsorted(grams.at[: len(order)], "right")
    for unit, first, end in _seeds(grams, pieces, index, starts, ends - starts):
        # Fingerprints that were too common to seed it may lie on either side.
        lowest, highest = pieces.searchsorted([pieces[first], pieces[first] + 1]).tolist()
        first, end = max(first - _WIDEST_GAP, lowest), min(end + _WIDEST_GAP, highest)
        for entry in index.versions(unit):
            if match := _match(grams, first, end, entry, unit):
                yield replace(match, names=_shared_names(match, imprint, index))


def _overlap(one: Match, other: Match) -> bool:
    shared = min(one.end, other.end) - max(one.first, other.first)
    return 2 * shared > min(one.end - one.first, other.end - other.first)


def _is_named(match: Match, imprint: Imprint) -> bool:
    """Whether the unit's own name stands shortly before the copy. It tells twins apart."""
    name = lexing.name_hash(match.entry.name.rpartition(".")[2])
    around = imprint.functions[imprint.functions["first"] <= match.first][-1:]
    return any(name in imprint.tokens["hash"][first : first + 8] for first in around["first"])


def _best(matches: list[Match], imprint: Imprint) -> list[Match]:
    """One match for each place, in the order of the text."""
    support: dict[str, float] = {}
    for match in matches:
        support[match.entry.path] = support.get(match.entry.path, 0) + match.weight * match.held

    def merit(match: Match) -> tuple[float, float]:
        bonus = 1.1 if _is_named(match, imprint) else 1
        return (match.weight + match.names) * match.similarity * bonus, support[match.entry.path]

    chosen: list[Match] = []
    holders = np.full(len(imprint.tokens), -1)
    for match in sorted(matches, key=merit, reverse=True):
        near = np.unique(holders[match.first : match.end]).tolist()
        rival = next((at for at in near if at >= 0 and _overlap(match, chosen[at])), None)
        if rival is None:
            holders[match.first : match.end] = len(chosen)
            chosen.append(match)
            continue
        winner = chosen[rival]
        # A unit that was moved or renamed after marking has its choices under the old name.
        is_earlier = (
            winner.entry.state == State.MARKED and match.similarity >= _ALIKE * winner.similarity
        )
        if (match.unit == winner.unit and match.is_whole) or is_earlier:
            chosen[rival] = replace(winner, others=(*winner.others, match.entry))
    return sorted(chosen, key=lambda match: match.first)


def _vouched_for(matches: list[Match], imprint: Imprint) -> list[Match]:
    """A unit too small to stand alone counts beside a copy from the same file."""
    kept: list[Match] = []
    runs: dict[str, list[list[Match]]] = {}
    starts = imprint.functions["first"]
    for match in matches:
        own = runs.setdefault(match.entry.path, [])
        if not own or np.diff(starts.searchsorted([own[-1][-1].end, match.first]))[0] > 4:
            own.append([])
        own[-1].append(match)
    for run in (run for own in runs.values() for run in own):
        if any(match.stands_alone for match in run):
            kept += run
    return sorted(kept, key=lambda match: match.first)


def locate(imprint: Imprint, index: Index) -> list[Match]:
    matches = [
        m
        for m in _matches(imprint, index)
        if m.stands_alone or (m.is_whole and m.fills_a_function(imprint))
    ]
    if not any(match.stands_alone for match in matches):
        return []
    return _vouched_for(_best(matches, imprint), imprint)
