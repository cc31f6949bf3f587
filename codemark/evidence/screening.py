"""A quick look at many frequencies, to choose the few that are worth weighing.

Nothing here reaches a p-value: the search is paid for as if every frequency had been weighed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from codemark.evidence.extraction import cosines, heights, strongest_frequencies
from codemark.evidence.harmonics import relatives
from codemark.evidence.scan import Scan
from codemark.scheme.space import Integers
from codemark.scheme.table import Channel

_GROUPS = ((Channel.NAMES, Channel.FORMS), (Channel.FORMS,), (Channel.TOKENS,))
_WINDOWS = (48, 192)
_MOST_COSINES = 10**8
"""Beyond this much work, tokens are looked at only as a whole."""
_PEAKS = 48
_CLEAR_Z = 5.0


@dataclass(frozen=True)
class Lead:
    """Where a frequency stands out most."""

    frequency: int
    surprise: float
    """Roughly -ln p, with the choice of the place paid for."""
    positions: Integers

    def is_harmonic(self) -> bool:
        """Whether a stronger mark in the same place, of a known tag or not, could be the cause.

        The relatives that are left out can add a third of a standard deviation at most.
        """
        deviation = math.sqrt(len(self.positions) / 2)
        others = relatives(self.frequency, 15 + int(6 * deviation))
        own, *theirs = heights(self.positions, [self.frequency, *others]).tolist()
        return bool(max(theirs) > max(own, _CLEAR_Z * deviation))


def _pooled(scan: Scan, positions: Integers) -> Iterator[Integers]:
    for group in _GROUPS:
        if len(chosen := positions[scan.voters][np.isin(scan.pooled.channel, group)]):
            yield chosen


def peaks(scan: Scan, positions: Integers) -> set[int]:
    """The highest points of the whole spectrum."""
    return {k for part in _pooled(scan, positions) for k in strongest_frequencies(part, _PEAKS)}


def _stretches(ends: list[int]) -> Integers:
    """The start and stop of each file, and of windows within it: shape (2, stretches)."""
    found = []
    for start, stop in zip([0, *ends], ends, strict=False):
        found += [(start, stop)] * (start < stop)
        for size in (size for size in _WINDOWS if stop - start > size):
            firsts = range(start, stop - size // 2, size // 2)
            found += [(first, min(first + size, stop)) for first in firsts]
    return np.array(found, np.int64).T


def _leads(scan: Scan, positions: Integers, frequencies: Sequence[int]) -> Iterator[Lead]:
    for part in _pooled(scan, positions):
        for frequency, height in zip(frequencies, heights(part, frequencies).tolist(), strict=True):
            yield Lead(frequency, height * abs(height) / len(part), part)
    for group in _GROUPS:
        rows = np.flatnonzero(np.isin(scan.carriers.channel, group))
        too_dear = Channel.TOKENS in group and len(rows) * len(frequencies) > _MOST_COSINES
        if too_dear or not len(rows):
            continue
        part = positions[rows]
        starts, stops = _stretches(np.searchsorted(rows, file_ends(scan)).tolist())
        running = np.zeros(len(part) + 1)
        for frequency in frequencies:
            np.cumsum(cosines(part, frequency), out=running[1:])
            sums = running[stops] - running[starts]
            surprises = sums * np.abs(sums) / (stops - starts) - math.log(len(starts))
            best = surprises.argmax()
            yield Lead(frequency, float(surprises[best]), part[starts[best] : stops[best]])


def file_ends(scan: Scan) -> list[int]:
    """The row at which each file stops, up to the last file that has a carrier."""
    ends = [0]
    while ends[-1] < len(scan.carriers):
        ends.append(scan.rows(len(ends) - 1).stop)
    return ends[1:]


def screen(scan: Scan, positions: Integers, frequencies: Sequence[int]) -> list[Lead]:
    """Each frequency's best lead, in all files together or in a part of one."""
    best: dict[int, Lead] = {}
    for lead in _leads(scan, positions, frequencies):
        if lead.frequency not in best or lead.surprise > best[lead.frequency].surprise:
            best[lead.frequency] = lead
    return list(best.values())
