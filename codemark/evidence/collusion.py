"""Tell a recipient's mark from what a mix of other recipients' copies leaves at its frequency.

Choosing among copies by a rule, such as the majority, multiplies their waves. That raises sums
such as k1 + k2 - k3, and one of those may be a bystander's. Every wave is even, so whatever the
rule, a sum is exactly as high as its mirrors, in which one term has the other sign. A real mark
has no mirrors. This holds even for a rule that hides the colluders' own frequencies.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import combinations

import numpy as np

from codemark.evidence.extraction import cosines, heights, strongest_frequencies
from codemark.scheme.secret import SIZE
from codemark.scheme.space import Integers

_HIGHEST_PRODUCT = 0.3
"""No product's mean cosine is above this, and a whole copy's is about 0.6."""
_UNKNOWN_TERMS = 12
_AMONG_PEAKS = 5.0
"""Below this many standard deviations the spectrum's peaks are chance, and not worth an FFT."""
_BEST_TERMS = 48


def _folded(frequencies: Integers) -> Integers:
    return np.minimum(frequencies % SIZE, -frequencies % SIZE)


def is_product(positions: Integers, frequency: int, known: Collection[int]) -> bool:
    """Whether a mix could be the cause. The colluders are sought in `known` and among the peaks."""
    deviation = math.sqrt(len(positions) / 2)
    own = float(cosines(positions, frequency).sum()) / deviation
    highest = _HIGHEST_PRODUCT * len(positions) / deviation
    if own - 3 > highest:
        return False
    could_show = min(own, highest) > _AMONG_PEAKS
    peaks = strongest_frequencies(positions, _UNKNOWN_TERMS) if could_show else []
    bases = np.array([k for k in (*known, *peaks) if k != frequency], np.int64)
    terms = np.unique(np.outer(bases, (1, -1, 3, -3)) % SIZE)
    terms = terms[_folded(terms) != frequency]
    if not len(terms):
        return False
    mirrors = _folded(frequency - 2 * terms)
    z = heights(positions, mirrors.tolist()) / deviation

    clear = max(own / 2, math.sqrt(2 * math.log(len(terms))) + 2)
    high = set(mirrors[z > clear].tolist()) - {frequency}
    # One mirror alone may be another colluder's own frequency, by chance.
    if len(high) > 1 or high.difference(known):
        return True
    # Mirrors too low to stand out alone still do so together, if their terms add up.
    best = {int(terms[i]): float(z[i]) for i in np.argsort(-z)[:_BEST_TERMS]}
    for first, second in combinations(best, 2):
        third = (frequency - first - second) % SIZE
        if third in best and third not in (first, second):
            if sorted((best[first], best[second], best[third]))[1] > own / 3:
                return True
    return False
