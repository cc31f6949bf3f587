"""What a rewrite proves: that a copy has the words which a keyed sample drew, against the odds.

A text made without the key has a drawn word no more often than the sampler drew it, whatever was
drawn before. So the likelihood ratio of one sample has mean 1 at most: it is an e-value. Only the
kept sample is on record, and only some functions keep one, so both are paid for by averaging over
all that could have been. A p-value that is independent of the draws may be divided by the result.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

_KEPT = 0.9
"""About how many of the draws that a copy still shows agree. This sets weights, and no p-value."""
_RENAMED = 0.2
_SHARES = {0.0: 0.4, 0.1: 0.1, 0.5: 0.2, 0.9: 0.3}
"""How many of the functions that could be rewrites are, and what each guess weighs."""


class Draw(NamedTuple):
    """What a text has at a place where the model had a choice."""

    line: int
    agrees: bool
    bits: float
    """Against the word that was drawn."""
    is_name: bool = False

    @property
    def log_ratio(self) -> float:
        return math.log(1 - _KEPT + _KEPT * self.agrees * 2**self.bits)


class Sample(NamedTuple):
    """A function that resembles one which a model was asked to rewrite."""

    identity: Hashable
    """Equal for two copies of one sample, and for two samples from one seed."""
    frequency: int
    number: int
    """How many samples were drawn before it."""
    draws: tuple[Draw, ...]
    """None, if the model's work was not kept."""

    @property
    def log10_ratio(self) -> float:
        if not self.draws:
            return -math.inf
        prior = 3 / (self.number + 3) / (self.number + 4)  # These sum to 1.
        every = sum(draw.log_ratio for draw in self.draws) + math.log1p(-_RENAMED)
        others = sum(d.log_ratio for d in self.draws if not d.is_name) + math.log(_RENAMED)
        return math.log10(prior) + float(np.logaddexp(every, others)) / math.log(10)


def log10_gain(samples: Sequence[Sample]) -> float:
    """The e-value of all the candidates in some text. Those that show nothing lower it."""
    best = {one.identity: one.log10_ratio for one in sorted(samples, key=lambda s: s.log10_ratio)}
    ratios = np.array([*best.values(), *[-math.inf] * (len(samples) - len(best))]) * math.log(10)
    terms = [
        math.log(weight)
        + (np.logaddexp(math.log1p(-share), math.log(share) + ratios).sum() if share else 0)
        for share, weight in _SHARES.items()
    ]
    return float(np.logaddexp.reduce(terms)) / math.log(10) if samples else 0.0
