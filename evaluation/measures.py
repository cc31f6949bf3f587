"""Statistics that several benchmarks report."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


def auroc(marked: Sequence[float], unmarked: Sequence[float]) -> float:
    """From log10 p-values: how often a marked text has the smaller one. Ties count half."""
    first, second = np.array(marked)[:, None], np.array(unmarked)
    return float((first < second).mean() + (first == second).mean() / 2)
