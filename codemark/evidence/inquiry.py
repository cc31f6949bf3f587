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
    ) -> None:
        """`files` has the votes of each copy in each file."""
        self.prices = prices
        self._poll = poll = Poll([vote for file in files for copy in file for vote in copy])
        numbers = itertools.count()
        self.rows = [[[next(numbers) for _ in copy] for copy in file] for file in files]
        """The votes' numbers, in the same shape."""
        self._voters = functools.cache(self._voters_of)
        self._holders = [at for at, file in enumerate(files) if len(self._voters((at,)))]
        self.agreement = functools.cache(lambda frequency: poll.agreement(permutation, frequency))
        self._best = dict.fromkeys(range(len(files)), UNTAGGED)
        self.frequencies = [UNTAGGED]
        """Those that the evidence may be put down to."""
        for frequency in sorted(set(frequencies) - {UNTAGGED}) if self._holders else ():
            self._consider(frequency, poll.agreement(permutation, frequency))

    @property
    def has_votes(self) -> bool:
        return bool(self._holders)

    def _voters_of(self, files: tuple[int, ...]) -> NDArray[np.intp]:
        return self._poll.voters([row for at in files for copy in self.rows[at] for row in copy])

    def _is_its_own(self, voters: NDArray[np.intp], agreement: NDArray[np.bool_]) -> bool:
        """A harmonic of a mark, or a product of mixed ones, agrees weakly, and only on carriers."""
        if self._poll.log10_odds(voters, agreement) > 0:
            return True
        return self._poll.count(self._poll.private(voters), agreement).log10_p <= SUGGESTIVE

    def _consider(self, frequency: int, agreement: NDArray[np.bool_]) -> None:
        is_wanted = self._is_its_own(self._voters(tuple(self._holders)), agreement)
        for file in self._holders:
            voters, rival = self._voters((file,)), self._best[file]
            if is_wanted or self._poll.log10_odds(voters, agreement) > 0:
                own = self._poll.count(voters, agreement).log10_p + self.prices.penalty(frequency)
                if own < min(0, self.of_file(file, rival).log10_p + self.prices.penalty(rival)):
                    self._best[file], is_wanted = frequency, True
        self.frequencies += [frequency] * is_wanted

    def frequency_of(self, file: int) -> int:
        return self._best[file]

    def of_file(self, file: int, frequency: int) -> Count:
        return self._poll.count(self._voters((file,)), self.agreement(frequency))

    def voters(self, rows: Sequence[int]) -> list[int]:
        return [int(row) for row in self._poll.voters(rows)]

    def of_rows(self, rows: Sequence[int], frequency: int) -> Count:
        return self._poll.count(self._poll.voters(rows), self.agreement(frequency))

    def log10_p(self, frequency: int, pick: Pick) -> float:
        """With the search over files and frequencies paid for."""

        def of(files: Sequence[int]) -> float:
            holders = tuple(file for file in files if len(self._voters((file,))))
            pooled = self._poll.count(self._voters(holders), self.agreement(frequency)).log10_p
            if len(holders) < 2:
                return pooled
            own = (
                self.of_file(f, frequency).log10_p for f in holders if self._best[f] == frequency
            )
            alone = min(own, default=0.0) + math.log10(len(holders) / _ANY_FILE)
            return min(pooled - math.log10(1 - _ANY_FILE), alone)

        return min(0.0, pick.paid(of) + self.prices.penalty(frequency))
