"""Find the frequency of a mark without being told: the paper's extraction algorithm."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from codemark.signal.space import SIZE, Integers

FREQUENCIES = SIZE // 4
"""The odd numbers below |V_w| / 2. The cosine cannot tell k from |V_w| - k."""


def spectrum(positions: Integers) -> NDArray[np.float32]:
    """The sum of cosines at each frequency: entry i is for frequency 2i + 1."""
    counts = np.bincount(positions, minlength=SIZE).astype(np.float32)
    return np.ascontiguousarray(np.fft.rfft(counts).real[1::2], np.float32)


def strongest_frequencies(positions: Integers, count: int) -> list[int]:
    heights = spectrum(positions)
    best = np.argpartition(heights, -count)[-count:]
    return [2 * int(index) + 1 for index in best[np.argsort(-heights[best])]]
