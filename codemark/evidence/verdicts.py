"""From a p-value to a word."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from codemark.evidence.weighing import Tally
from codemark.scheme.table import Channel

DEFAULT_ALPHA = 1e-6
SUGGESTIVE = -3.0
_TOKENS_PER_BIT = 20
Verdict = Literal["marked", "inconclusive", "not_marked"]


def verdict(log10_p: float, tally: Tally, alpha: float) -> Verdict:
    if log10_p <= math.log10(alpha):
        return "marked"
    # A marked carrier is worth about a bit. With too few, absence of evidence says nothing.
    guided = tally.counts[Channel.NAMES] + tally.counts[Channel.FORMS]
    bits = max(guided, tally.counts[Channel.TOKENS] / _TOKENS_PER_BIT)
    too_little = bits < -math.log2(alpha)
    return "inconclusive" if too_little or log10_p <= SUGGESTIVE else "not_marked"


@dataclass(frozen=True)
class ChannelEvidence:
    """One channel over all files, with no search paid for."""

    channel: str
    carriers: int
    log10_p: float
