"""The evidence in many files together, for one key and one frequency."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from codemark.evidence.history import History
from codemark.evidence.picks import Pick
from codemark.evidence.weighing import Evidence, Tally, Test, combine, weigh
from codemark.evidence.windows import SEARCHES, likely_units, scattered
from codemark.scheme.space import Integers, Permutation, scores
from codemark.scheme.table import Carriers

# Shares of the error rate, beside those of the pooled sums, which come to 0.7.
_ANY_FILE = 0.08
_SCATTERED = (0.20, 0.02)
_ANY_COMMIT = 0.5
_RUN = 8
"""Neighbouring units that are also tried as one piece."""
_COMMITS_WEIGHED = 3


@dataclass(frozen=True)
class Finding:
    log10_p: float
    """Valid for the whole search over files, channels and windows."""
    tally: Tally
    files: list[Evidence]


def voters_of(carriers: Carriers) -> NDArray[np.intp]:
    """`carriers.voters()`, but only the rows whose digests may be repeats need its argsort."""
    bits = np.uint64(len(carriers).bit_length())
    keys = np.sort(carriers.digest >> bits << bits | np.arange(len(carriers), dtype=np.uint64))
    pairs = np.flatnonzero(keys[1:] >> bits == keys[:-1] >> bits)
    is_alone = np.ones(len(carriers), bool)
    for key in (keys[pairs], keys[pairs + 1]):
        is_alone[key ^ key >> bits << bits] = False
    rows = np.flatnonzero(~is_alone)
    is_alone[rows[carriers.take(rows).voters()]] = True
    return np.flatnonzero(is_alone)


class Scan:
    def __init__(
        self, files: Sequence[Carriers], history: History | None = None, pick: Pick | None = None
    ) -> None:
        """Each file's carriers must be distinct already."""
        self._history = history
        self.pick = pick or Pick((tuple(range(len(files))),))
        self._ends = np.cumsum([len(file) for file in files], dtype=np.int64).tolist()
        units = np.cumsum([0, *(int(file.unit.max(initial=0)) + 1 for file in files)]).tolist()
        self.carriers = Carriers.join(
            [replace(f, unit=f.unit + first) for f, first in zip(files, units, strict=False)]
        )
        self.voters = voters_of(self.carriers)
        self.pooled = self.carriers.take(self.voters)

    def rows(self, file: int) -> slice:
        return slice(self._ends[file - 1] if file else 0, self._ends[file])

    def positions(self, permutation: Permutation) -> Integers:
        return permutation.of(self.carriers)

    def pooled_tests(self, positions: Integers, frequency: int) -> tuple[Tally, list[Test]]:
        """All files as one text: marked throughout, or in functions, runs or files anywhere."""
        values = scores(self.pooled, positions[self.voters], frequency)
        tally = Tally.of(self.pooled, values)
        tests = tally.tests()
        for search, share in zip(SEARCHES, _SCATTERED, strict=True):
            if len(rows := search.rows(self.pooled)):
                chosen = self.pooled.take(rows)
                files = np.searchsorted(self._ends, self.voters[rows], "right")
                gains = search.log_ratios(chosen, values[rows])
                divisions: list[NDArray[np.integer]] = [chosen.unit, chosen.unit // _RUN, files]
                tests.append((scattered(chosen, gains, divisions), share))
        return tally, tests

    def weigh(
        self, positions: Integers, frequency: int, known: Sequence[Evidence | None] = ()
    ) -> Finding:
        """`known` has each file's evidence, where that has been weighed already."""
        values = scores(self.carriers, positions, frequency)
        spans = zip_longest(map(self.rows, range(len(self._ends))), known)
        files = [own or weigh(self.carriers.take(rows), values[rows]) for rows, own in spans]
        log10_p, tally = self._pooled(files, positions, frequency)

        def log10_p_of(members: Sequence[int]) -> float:
            if len(members) == len(files):
                return log10_p
            if len(members) == 1:
                return files[members[0]].log10_p
            part, placed = self._part(members, positions)
            return part._pooled([files[file] for file in members], placed, frequency)[0]

        return Finding(self.pick.paid(log10_p_of), tally, files)

    def _part(self, members: Sequence[int], positions: Integers) -> tuple[Scan, Integers]:
        spans = [self.rows(file) for file in members]
        placed = np.concatenate([positions[rows] for rows in spans])
        return Scan([self.carriers.take(rows) for rows in spans]), placed

    def _pooled(
        self, files: list[Evidence], positions: Integers, frequency: int
    ) -> tuple[float, Tally]:
        holders = [file for file in files if any(file.tally.counts)]
        if len(holders) == 1:
            return holders[0].log10_p, holders[0].tally
        tally, tests = self.pooled_tests(positions, frequency)
        if holders:
            best = min(file.log10_p for file in holders)
            tests.append((best + math.log10(len(holders)), _ANY_FILE))
        if holders and self._history:
            tests.append(
                (self._best_commit(self._history, files, positions, frequency), _ANY_COMMIT)
            )
        return combine(tests), tally

    def _best_commit(
        self, history: History, files: list[Evidence], positions: Integers, frequency: int
    ) -> float:
        """Each commit apart, since versions of a form cancel out. All of them are paid for."""
        best = 0.0
        # An unmarked file's -log10 p is 0.43 on average, and so adds nothing here.
        surprises = [max(-file.log10_p - 0.43, -0.1) for file in files]
        for commit in history.heaviest(surprises, _COMMITS_WEIGHED):
            if members := history.files_of(commit):
                snapshot, placed = self._part(members, positions)
                best = min(best, combine(snapshot.pooled_tests(placed, frequency)[1]))
        return best + math.log10(len(history))

    def likely_units(self, positions: Integers, frequency: int) -> list[tuple[int, int, int]]:
        """The file, first line and last line of each function that is probably marked."""
        search = SEARCHES[0]
        rows = self.voters[search.rows(self.pooled)]
        if not len(rows):
            return []
        chosen = self.carriers.take(rows)
        found = []
        gains = search.log_ratios(chosen, scores(chosen, positions[rows], frequency))
        for unit in likely_units(chosen, gains):
            file = bisect_right(self._ends, int(rows[unit.start]))
            found.append((file, int(chosen.line[unit].min()), int(chosen.end_line[unit].max())))
        return found
