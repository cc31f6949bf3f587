"""Find the frequency of a mark without being told: the paper's extraction algorithm."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from codemark.scheme.secret import SIZE
from codemark.scheme.space import FOURIER, FOURIER_PEAK, Integers, phases

_COSINES = (FOURIER / FOURIER_PEAK).astype(np.float32)
_COSINES_PER_FFT = 4 * SIZE
"""About as many cosines can be looked up in the time that one FFT takes."""


def cosines(positions: Integers, frequency: int) -> NDArray[np.float32]:
    return np.asarray(_COSINES[phases(positions, frequency)], np.float32)


def spectrum(positions: Integers) -> NDArray[np.float32]:
    """The sum of cosines at each frequency: entry i is for frequency 2i + 1."""
    counts = np.bincount(positions, minlength=SIZE).astype(np.float32)
    return np.ascontiguousarray(np.fft.rfft(counts).real[1::2], np.float32)


def heights(positions: Integers, frequencies: Sequence[int]) -> NDArray[np.float32]:
    """The spectrum at these frequencies alone."""
    if len(positions) * len(frequencies) > _COSINES_PER_FFT:
        return np.asarray(spectrum(positions)[np.array(frequencies) // 2], np.float32)
    return np.array([cosines(positions, k).sum() for k in frequencies], np.float32)


def strongest_frequencies(positions: Integers, count: int) -> list[int]:
    sums = spectrum(positions)
    best = np.argpartition(sums, -count)[-count:]
    return [2 * int(index) + 1 for index in best[np.argsort(-sums[best])]]
