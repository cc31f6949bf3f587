"""From a p-value to a word."""

from __future__ import annotations

import math

from codemark.carriers.table import Channel
from codemark.signal.evidence import Tally
from codemark.verifying.results import Verdict

DEFAULT_ALPHA = 1e-6
SUGGESTIVE = -3.0
_TOKENS_PER_BIT = 20


def verdict(log10_p: float, tally: Tally, alpha: float) -> Verdict:
    if log10_p <= math.log10(alpha):
        return "marked"
    # A marked carrier is worth about a bit. With too few, absence of evidence says nothing.
    guided = tally.counts[Channel.NAMES] + tally.counts[Channel.FORMS]
    bits = max(guided, tally.counts[Channel.TOKENS] / _TOKENS_PER_BIT)
    too_little = bits < -math.log2(alpha)
    return "inconclusive" if too_little or log10_p <= SUGGESTIVE else "not_marked"
