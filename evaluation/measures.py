"""Statistics that several benchmarks report. Every interval is at 95%."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
LEVELS = (-2, -3, -6)
"""The false-positive rates at which detection is reported, as powers of ten."""
BITS_PER_DECADE = math.log2(10)
_Z = 1.959964


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def percent(self) -> str:
        return f"{self.value:.1%} ({100 * self.low:.0f}–{100 * self.high:.0f})"

    def decimal(self) -> str:
        if self.low == self.high:  # With no overlap to go by, DeLong's method has no interval.
            return f"{self.value:.3f}"
        return f"{self.value:.3f} ({self.low:.3f}–{self.high:.3f})"


def _placements(scores: ArrayLike, rivals: ArrayLike) -> Floats:
    """For each score, the share of the rivals that are larger. Ties count half."""
    ordered, values = np.sort(rivals, axis=None), np.asarray(scores)
    below = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return np.asarray(1 - below / (2 * len(ordered)), np.float64)


def auroc(marked: ArrayLike, unmarked: ArrayLike) -> float:
    """From log10 p-values: how often a marked text has the smaller one. Ties count half."""
    return float(_placements(marked, unmarked).mean())


def auroc_interval(marked: ArrayLike, unmarked: ArrayLike) -> Estimate:
    """DeLong's interval. A row is one text under all keys, and counts as one observation."""
    variance = 0.0
    for placed in (_placements(marked, unmarked), _placements(unmarked, marked)):
        rows = placed.reshape(len(placed), -1).mean(axis=1)
        variance += rows.var(ddof=1) / len(rows) if len(rows) > 1 else 1.0
    area, margin = auroc(marked, unmarked), _Z * math.sqrt(variance)
    return Estimate(area, max(0.0, area - margin), min(1.0, area + margin))


def share(outcomes: ArrayLike) -> Estimate:
    """Wilson's interval. A row is one text under all keys, and counts as one observation."""
    table = np.asarray(outcomes, float)
    rate, weight = float(table.mean()), _Z**2 / len(table)
    centre = (rate + weight / 2) / (1 + weight)
    margin = math.sqrt(weight * rate * (1 - rate) + weight**2 / 4) / (1 + weight)
    return Estimate(rate, max(0.0, centre - margin), min(1.0, centre + margin))


def pass_at(k: int, passed: ArrayLike) -> float:
    """The unbiased pass@k of Chen et al., from a row of at least k attempts for each task."""
    table = np.asarray(passed, bool)
    attempts, failures = table.shape[1], (~table).sum(axis=1).tolist()
    return float(np.mean([1 - math.comb(n, k) / math.comb(attempts, k) for n in failures]))


def roc(marked: ArrayLike, unmarked: ArrayLike) -> tuple[Floats, Floats]:
    """The false and the true positive rate at every threshold."""
    negatives, positives = np.sort(unmarked, axis=None), np.sort(marked, axis=None)
    thresholds = np.append(-np.inf, np.union1d(negatives, positives))
    return (
        np.searchsorted(negatives, thresholds, "right") / len(negatives),
        np.searchsorted(positives, thresholds, "right") / len(positives),
    )


def detection(marked: Floats, unmarked: Floats) -> dict[str, str]:
    """The usual columns of a table, from log10 p-values of shape (texts, keys)."""
    return {
        "Median log10 p": f"{np.median(marked):.1f}",
        "AUROC": auroc_interval(marked, unmarked).decimal(),
        **{f"Found at 1e{level}": share(marked <= level).percent() for level in LEVELS},
    }


def by_length(
    lengths: ArrayLike, edges: Sequence[int], marked: Floats, unmarked: Floats
) -> dict[str, tuple[Floats, Floats]]:
    """The rows of both tables for each range of lengths that has any. `edges` start the ranges."""
    bins = np.digitize(np.asarray(lengths), edges) - 1
    labels = [*(f"{low}–{high - 1}" for low, high in pairwise(edges)), f"{edges[-1]}+"]
    return {
        label: (marked[bins == index], unmarked[bins == index])
        for index, label in enumerate(labels)
        if index in bins
    }
