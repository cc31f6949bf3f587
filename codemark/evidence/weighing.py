"""From scored carriers to one true p-value, with every search paid for.

Several tests look at the same text, because nobody knows which channels an owner wrote or a
thief left. They share the error rate. The first test owns nearly all of it at levels above 1%,
where a side test would only add noise to short snippets; below 1% each has its fixed share.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from codemark.evidence import windows
from codemark.evidence.tails import VARIANCE, log10_tail
from codemark.scheme.space import Integers
from codemark.scheme.table import Carriers, Channel

NAMES, FORMS, TOKENS, PARAMETERS = Channel
_SIDE_TESTS_BELOW = 0.01
_SUMS: tuple[tuple[tuple[Channel, ...], float], ...] = (
    ((NAMES, FORMS), 0.40),
    ((FORMS,), 0.20),
    ((NAMES,), 0.04),
    ((NAMES, FORMS, PARAMETERS), 0.02),
    ((TOKENS,), 0.04),
)
_WINDOW_SHARES = (0.28, 0.02)
"""For windows over the guided channels, and over tokens."""

Test = tuple[float, float]
"""A log10 p-value, and its share of the error rate."""


@dataclass(frozen=True)
class Tally:
    """How many distinct carriers each channel has, and the sum of their scores."""

    counts: tuple[int, ...]
    totals: tuple[int, ...]

    @classmethod
    def of(cls, carriers: Carriers, scores: Integers) -> Tally:
        counts = np.bincount(carriers.channel, minlength=len(Channel))
        totals = np.bincount(carriers.channel, scores, len(Channel)).astype(np.int64)
        return cls(tuple(counts.tolist()), tuple(totals.tolist()))

    def _sum(self, channels: Sequence[Channel]) -> tuple[int, int, int]:
        squares = self.counts[FORMS] if FORMS in channels else 0
        cosines = sum(self.counts[channel] for channel in channels) - squares
        return cosines, squares, sum(self.totals[channel] for channel in channels)

    def log10_p(self, *channels: Channel) -> float:
        """The exact p-value of these channels' sum, with no search paid for."""
        return log10_tail(*self._sum(channels))

    def z(self, *channels: Channel) -> float:
        cosines, squares, total = self._sum(channels)
        return total / math.sqrt(cosines * VARIANCE[0] + squares * VARIANCE[1] or 1)

    def tests(self) -> list[Test]:
        """The sums worth testing. Those that come to the same carriers pool their shares."""
        shares: dict[tuple[Channel, ...], float] = {}
        for channels, share in _SUMS:
            if present := tuple(channel for channel in channels if self.counts[channel]):
                shares[present] = shares.get(present, 0.0) + share
        # Giving up on a side test is always allowed, and below z = 2 none can count.
        return [
            (self.log10_p(*channels) if not rank or self.z(*channels) > 2 else 0.0, share)
            for rank, (channels, share) in enumerate(shares.items())
        ]


def combine(tests: Iterable[Test]) -> float:
    """The log10 p-value of having run all the tests, the main one first.

    The share of a test that a text has no carriers for is not handed on. Text that offers only
    tokens is often boilerplate, and one key's luck with it would show in every copy.
    """
    tests = list(tests)
    if not tests:
        return 0.0
    whole = max(1.0, sum(share for _, share in tests))
    best = min(log_p - math.log10(share / whole) for log_p, share in tests)
    if best <= math.log10(_SIDE_TESTS_BELOW):
        return best
    main, share = tests[0]
    return min(0.0, math.log10(10**main + _SIDE_TESTS_BELOW * (1 - share / whole)))


@dataclass(frozen=True)
class Evidence:
    log10_p: float
    tally: Tally
    spans: list[windows.Window]


def weigh(carriers: Carriers, scores: Integers) -> Evidence:
    """The evidence in one text's distinct carriers: as a whole, and in any window of it."""
    tally = Tally.of(carriers, scores)
    tests = tally.tests()
    spans: list[windows.Window] = []
    for search, share in zip(windows.SEARCHES, _WINDOW_SHARES, strict=True):
        if len(rows := search.rows(carriers)):
            log10_p, found = search.scan(carriers.take(rows), scores[rows])
            tests.append((log10_p, share))
            spans += found
    return Evidence(combine(tests), tally, windows.merged(spans))
