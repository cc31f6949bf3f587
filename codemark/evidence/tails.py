"""The exact tail of a sum of φ over distinct carriers, under a random key.

Positions are then independent and uniform whatever the code, so the sum's distribution is a
convolution of two known ones. It is tilted to put the observed sum at its centre, where an FFT
is accurate, and the tilt is taken out again in log space. That keeps 1e-5000 as exact as 0.05.
"""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import NDArray

from codemark.scheme.space import FOURIER, FOURIER_PEAK, SQUARE, SQUARE_PEAK

LEVELS = np.arange(-FOURIER_PEAK, FOURIER_PEAK + 1)
NULL = np.array([(wave[:, None] == LEVELS).mean(axis=0) for wave in (FOURIER, SQUARE)])
"""P(score = level) for one carrier: shape (2 waves, levels)."""
VARIANCE = NULL @ LEVELS**2
_LN10 = math.log(10)
# With this many cosines, tilted no further than this, all but the lowest terms of the sum's
# Fourier series are below rounding.
_SMOOTH_FROM, _SMOOTH_UP_TO, _SMOOTH_TERMS = 64, 2.0, 96


def _smooth_tail(
    tilted: NDArray[np.float64], counts: NDArray[np.int64], total: int, tilt: float, size: int
) -> float:
    """The tilted tail from those terms alone, at a cost that does not grow with the sum."""
    angles = 2 * np.pi / size * np.arange(_SMOOTH_TERMS)
    steps = np.cumprod(np.tile(np.exp(-1j * angles), (len(LEVELS), 1)), axis=0)
    waves = (tilted @ steps) * np.exp(1j * angles * (FOURIER_PEAK + 1))
    spectrum = waves[0] ** int(counts[0]) * waves[1] ** int(counts[1])
    # Over the sums from `total` up, each term is a geometric series.
    length, rates = size // 2 + max(-total, 0), 1j * angles - max(tilt, 1e-100)
    terms = spectrum * np.exp(1j * angles * total) * np.expm1(rates * length) / np.expm1(rates)
    return float(2 * terms.real.sum() - terms[0].real) / size


def _spectrum(waves: NDArray[np.float64], size: int) -> NDArray[np.complex128]:
    wrapped = np.zeros((2, size))
    wrapped[:, LEVELS] = waves
    return np.fft.rfft(wrapped)


@functools.lru_cache(maxsize=8)
def _untilted_spectrum(size: int) -> NDArray[np.complex128]:
    return _spectrum(NULL, size)


def _power(base: NDArray[np.complex128], exponent: int) -> NDArray[np.complex128]:
    """By squaring whole arrays. `**` takes complex numbers one at a time."""
    result = np.ones_like(base)
    for bit in f"{exponent:b}":
        result *= result
        if bit == "1":
            result *= base
    return result


@functools.lru_cache(maxsize=1 << 16)
def log10_tail(cosines: int, squares: int, total: int) -> float:
    """log10 P(sum ≥ total), for that many carriers of each wave."""
    counts = np.array([cosines, squares])
    highest = cosines * FOURIER_PEAK + squares * SQUARE_PEAK
    if total <= -highest:
        return 0.0
    if total >= highest:
        return cosines * math.log10(NULL[0, -1]) - squares * math.log10(2)

    tilt = 0.0
    for _ in range(200):  # Newton's method; the mean is concave in the tilt, so it converges.
        weights = NULL * np.exp(tilt * LEVELS)
        mass = weights.sum(axis=1)
        tilted = weights / mass[:, None]
        means = tilted @ LEVELS
        variance = float(counts @ (tilted @ LEVELS**2 - means**2))
        shortfall = total - float(counts @ means)
        if shortfall < 0.2 * math.sqrt(variance):
            break
        tilt += shortfall / variance

    # Mass further than 12 deviations from the centre wraps around, and is far below rounding.
    size = 1 << int(24 * math.sqrt(variance) + 16 * FOURIER_PEAK).bit_length()
    if cosines >= _SMOOTH_FROM and tilt * FOURIER_PEAK <= _SMOOTH_UP_TO and total > -size // 4:
        tail = _smooth_tail(tilted, counts, total, tilt, size)
        return min(0.0, (float(counts @ np.log(mass)) - tilt * total + math.log(tail)) / _LN10)
    size = min(size, 1 << (2 * highest + len(LEVELS)).bit_length())  # Room for every sum.
    spectrum = _spectrum(tilted, size) if tilt else _untilted_spectrum(size)
    density = np.fft.irfft(_power(spectrum[0], cosines) * _power(spectrum[1], squares), size)
    if total < 0:
        below = np.arange(1, min(size // 2 + total, highest + total) + 1)
        return math.log10(1 - max(float(density[(total - below) % size].sum()), 0.0))
    excess = np.arange(min(size // 2, highest - total + 1))
    tail = float(density[(total + excess) % size] @ np.exp(-tilt * excess))
    log_p = float(counts @ np.log(mass)) - tilt * total + math.log(tail)
    return min(0.0, log_p / _LN10)
