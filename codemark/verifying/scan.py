"""The evidence in many files together, for one key and one frequency."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from codemark.carriers.table import Carriers
from codemark.signal.evidence import Evidence, Tally, Test, combine, weigh
from codemark.signal.space import Integers, Permutation, scores
from codemark.signal.windows import SEARCHES

# Shares of the error rate, beside those of the pooled sums, which come to 0.7.
_ANY_FILE = 0.15
_SCATTERED = (0.13, 0.02)


@dataclass(frozen=True)
class Finding:
    log10_p: float
    """Valid for the whole search over files, channels and windows."""
    tally: Tally
    files: list[Evidence]


class Scan:
    def __init__(self, files: Sequence[Carriers]) -> None:
        """Each file's carriers must be distinct already."""
        self._ends = np.cumsum([len(file) for file in files], dtype=np.int64).tolist()
        units = np.cumsum([0, *(int(file.unit.max(initial=0)) + 1 for file in files)]).tolist()
        self.carriers = Carriers.join(
            [replace(f, unit=f.unit + first) for f, first in zip(files, units, strict=False)]
        )
        self.voters = self.carriers.voters()
        self.pooled = self.carriers.take(self.voters)

    def rows(self, file: int) -> slice:
        return slice(self._ends[file - 1] if file else 0, self._ends[file])

    def positions(self, permutation: Permutation) -> Integers:
        return permutation.of(self.carriers)

    def pooled_tests(self, positions: Integers, frequency: int) -> tuple[Tally, list[Test]]:
        """All files as one text: marked throughout, or in functions anywhere."""
        values = scores(self.pooled, positions[self.voters], frequency)
        tally = Tally.of(self.pooled, values)
        tests = tally.tests()
        for search, share in zip(SEARCHES, _SCATTERED, strict=True):
            if len(rows := search.rows(self.pooled)):
                tests.append((search.scattered(self.pooled.take(rows), values[rows]), share))
        return tally, tests

    def weigh(self, positions: Integers, frequency: int) -> Finding:
        values = scores(self.carriers, positions, frequency)
        spans = map(self.rows, range(len(self._ends)))
        files = [weigh(self.carriers.take(rows), values[rows]) for rows in spans]
        holders = [file for file in files if any(file.tally.counts)]
        if len(holders) == 1:
            return Finding(holders[0].log10_p, holders[0].tally, files)
        tally, tests = self.pooled_tests(positions, frequency)
        if holders:
            best = min(file.log10_p for file in holders)
            tests.append((best + math.log10(len(holders)), _ANY_FILE))
        return Finding(combine(tests), tally, files)
