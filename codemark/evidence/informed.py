"""The informed test: how often copies agree with the key, at the choices that the owner listed.

Which choices vote, and for which option, is settled before any key is used. Votes that share no
lot are then independent, and each agrees by its own known chance, so the tail is exact.
"""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codemark.evidence.ballots import Ballot, Ballots
from codemark.evidence.samples import Sample, log10_gain
from codemark.scheme.space import Permutation

KEPT = 0.9
"""About how many of its choices a marked copy agrees with. This sets weights, and no p-value."""
_STEPS_A_NAT = 2
_NEGLIGIBLE = 1e-18


class Vote(NamedTuple):
    ballot: Ballot
    option: int
    """The one that the copy has."""


def independent(votes: Sequence[Vote]) -> list[int]:
    """The votes that count. Copies of one choice go by their majority, and on a tie abstain."""
    seen = Counter((frozenset(v.ballot.lots), v.ballot.lots[v.option]) for v in votes)
    used: set[int] = set()
    counted = []
    for index, (ballot, option) in enumerate(votes):
        lots = frozenset(ballot.lots)
        rivals = (seen[lots, lot] for lot in lots if lot != ballot.lots[option])
        if seen[lots, ballot.lots[option]] > max(rivals) and ballot.chance(option) > 0:
            if used.isdisjoint(ballot.digests):
                used |= ballot.digests
                counted.append(index)
    return counted


def _weight(chance: float) -> int:
    odds = KEPT / (1 - KEPT) * (1 - chance) / chance
    return max(1, round(_STEPS_A_NAT * math.log(odds)))


def _log_binomial(count: int, chance: float) -> NDArray[np.float64]:
    hits = np.arange(count + 1)
    ways = np.append(0, np.cumsum(np.log(count - hits[:-1]) - np.log(hits[1:])))
    return np.asarray(ways + hits * math.log(chance) + (count - hits) * math.log1p(-chance))


@functools.lru_cache(maxsize=1 << 12)
def log10_tail(groups: tuple[tuple[float, int], ...], total: int) -> float:
    """log10 P(the agreeing votes weigh `total` or more), given each chance and how many have it.

    The binomials are tilted to put `total` at their sum's centre, so that nothing underflows.
    """
    if total <= 0:
        return 0.0
    chances, counts = map(np.array, zip(*groups, strict=True))
    weights = np.array([_weight(chance) for chance in chances])
    low, high = 0.0, 30.0
    for _ in range(30):
        tilt = (low + high) / 2
        mean = counts * weights @ (1 / (1 + (1 / chances - 1) * np.exp(-tilt * weights)))
        low, high = (tilt, high) if mean < total else (low, tilt)

    density, first, scale = np.ones(1), 0, 0.0
    for (chance, count), weight in zip(groups, weights.tolist(), strict=True):
        logs = _log_binomial(count, chance) + low * weight * np.arange(count + 1)
        tilted = np.exp(logs - logs.max())
        kept = np.flatnonzero(tilted > _NEGLIGIBLE)
        spread = np.zeros((kept[-1] - kept[0]) * weight + 1)
        spread[::weight] = tilted[kept[0] : kept[-1] + 1]
        density = np.convolve(density, spread / spread.sum())
        first, scale = first + kept[0] * weight, scale + logs.max() + math.log(spread.sum())
    excess = first + np.arange(len(density)) - total
    tail = density[excess >= 0] @ np.exp(-low * excess[excess >= 0])
    return min(0.0, float(scale - low * total + math.log(tail)) / math.log(10))


class Count(NamedTuple):
    choices: int
    agree: int
    log10_p: float
    log10_odds: float
    """How much likelier this agreement is in a marked copy than in an unmarked one."""

    def joined(self, samples: Sequence[Sample]) -> Count:
        """With the model's draws, which share no randomness with the votes."""
        draws = {one.identity: one.draws for one in samples if one.draws}.values()
        gain = log10_gain(samples)
        return Count(
            self.choices + sum(map(len, draws)),
            self.agree + sum(draw.agrees for own in draws for draw in own),
            min(0.0, self.log10_p - gain),
            self.log10_odds + gain,
        )


class Poll:
    """The votes of a search. Any set of its rows can be counted under any key and frequency."""

    def __init__(self, votes: Sequence[Vote]) -> None:
        self._votes = votes
        self._ballots = Ballots([vote.ballot for vote in votes])
        self._options = np.array([vote.option for vote in votes], np.intp)
        self._chances = np.array([vote.ballot.chance(vote.option) for vote in votes])

    def voters(self, rows: Sequence[int]) -> NDArray[np.intp]:
        counted = independent([self._votes[row] for row in rows])
        return np.array([rows[index] for index in counted], np.intp)

    def private(self, voters: NDArray[np.intp]) -> NDArray[np.intp]:
        return np.asarray(voters[self._ballots.private[voters]])

    def agreement(self, permutation: Permutation, frequency: int) -> NDArray[np.bool_]:
        return np.asarray(self._ballots.winners(permutation, frequency) == self._options)

    def count(self, voters: NDArray[np.intp], agreement: NDArray[np.bool_]) -> Count:
        chances, agrees = self._chances[voters], agreement[voters]
        groups = tuple(sorted(Counter(chances.tolist()).items()))
        total = sum(map(_weight, chances[agrees].tolist()))
        tail = log10_tail(groups, total)
        return Count(len(voters), int(agrees.sum()), tail, self.log10_odds(voters, agreement))

    def log10_odds(self, voters: NDArray[np.intp], agreement: NDArray[np.bool_]) -> float:
        chances = self._chances[voters]
        odds = np.where(agreement[voters], KEPT / chances, (1 - KEPT) / (1 - chances))
        return float(np.log10(odds).sum())
