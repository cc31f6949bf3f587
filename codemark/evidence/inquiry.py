"""The informed test over a whole search under one key: its copies, its files, and its tags."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from codemark.evidence.informed import Count, Poll, Vote
from codemark.evidence.picks import Pick
from codemark.evidence.samples import Sample, log10_gain
from codemark.evidence.tags import Prices
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.scheme.space import UNTAGGED, Permutation

_ANY_FILE = 0.2
"""Its share of the error rate, beside all files pooled. Unmarked copies cannot dilute it."""


class Inquiry:
    def __init__(
        self,
        files: Sequence[Sequence[Sequence[Vote]]],
        permutation: Permutation,
        frequencies: Collection[int],
        prices: Prices,
        samples: Sequence[Sequence[Sample]] = (),
    ) -> None:
        """`files` has the votes of each copy in each file, and `samples` each file's rewrites."""
        self._samples = samples or [()] * len(files)
        self.prices = prices
        self._poll = poll = Poll([vote for file in files for copy in file for vote in copy])
        numbers = itertools.count()
        self.rows = [[[next(numbers) for _ in copy] for copy in file] for file in files]
        """The votes' numbers, in the same shape."""
        self._voters = functools.cache(self._voters_of)
        self._holders = [at for at in range(len(files)) if self.holds(at)]
        self.agreement = functools.cache(lambda frequency: poll.agreement(permutation, frequency))
        self._best = dict.fromkeys(range(len(files)), UNTAGGED)
        self.frequencies = [UNTAGGED]
        """Those that the evidence may be put down to."""
        for frequency in sorted(set(frequencies) - {UNTAGGED}) if self._holders else ():
            self._consider(frequency, poll.agreement(permutation, frequency))

    @property
    def has_votes(self) -> bool:
        return bool(self._holders)

    def holds(self, file: int) -> bool:
        """Whether it has anything to weigh."""
        return bool(len(self._voters((file,))) or self._samples[file])

    def _drawn(self, files: Sequence[int], frequency: int) -> list[Sample]:
        return [one for at in files for one in self._samples[at] if one.frequency == frequency]

    def _of_files(self, files: Sequence[int], frequency: int) -> Count:
        count = self._poll.count(self._voters(tuple(files)), self.agreement(frequency))
        return count.joined(self._drawn(files, frequency))

    def _voters_of(self, files: tuple[int, ...]) -> NDArray[np.intp]:
        return self._poll.voters([row for at in files for copy in self.rows[at] for row in copy])

    def _is_its_own(self, voters: NDArray[np.intp], agreement: NDArray[np.bool_]) -> bool:
        """A harmonic of a mark, or a product of mixed ones, agrees weakly, and only on carriers."""
        if self._poll.log10_odds(voters, agreement) > 0:
            return True
        return self._poll.count(self._poll.private(voters), agreement).log10_p <= SUGGESTIVE

    def _consider(self, frequency: int, agreement: NDArray[np.bool_]) -> None:
        is_wanted = self._is_its_own(self._voters(tuple(self._holders)), agreement)
        is_wanted |= log10_gain(self._drawn(self._holders, frequency)) > 0
        for file in self._holders:
            voters, rival = self._voters((file,)), self._best[file]
            odds = self._poll.log10_odds(voters, agreement)
            if is_wanted or odds + log10_gain(self._drawn([file], frequency)) > 0:
                own = self.of_file(file, frequency).log10_p + self.prices.penalty(frequency)
                if own < min(0, self.of_file(file, rival).log10_p + self.prices.penalty(rival)):
                    self._best[file], is_wanted = frequency, True
        self.frequencies += [frequency] * is_wanted

    def frequency_of(self, file: int) -> int:
        return self._best[file]

    def of_file(self, file: int, frequency: int) -> Count:
        return self._of_files([file], frequency)

    def voters(self, rows: Sequence[int]) -> list[int]:
        return [int(row) for row in self._poll.voters(rows)]

    def of_rows(self, rows: Sequence[int], frequency: int, samples: Sequence[Sample] = ()) -> Count:
        count = self._poll.count(self._poll.voters(rows), self.agreement(frequency))
        return count.joined(samples)

    def log10_p(self, frequency: int, pick: Pick) -> float:
        """With the search over files and frequencies paid for."""

        def of(files: Sequence[int]) -> float:
            holders = [file for file in files if self.holds(file)]
            pooled = self._of_files(holders, frequency).log10_p
            if len(holders) < 2:
                return pooled
            own = (
                self.of_file(f, frequency).log10_p for f in holders if self._best[f] == frequency
            )
            alone = min(own, default=0.0) + math.log10(len(holders) / _ANY_FILE)
            return min(pooled - math.log10(1 - _ANY_FILE), alone)

        return min(0.0, pick.paid(of) + self.prices.penalty(frequency))
