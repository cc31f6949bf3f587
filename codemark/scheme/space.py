"""The watermark space V_w: where a key sends each carrier, and what that position is worth."""

from __future__ import annotations

import copy

import numpy as np
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from numpy.typing import ArrayLike, NDArray

from codemark.scheme.secret import SIZE, Secret
from codemark.scheme.table import Carriers, Channel

SCHEME = 1
UNTAGGED = 1
"""The frequency k_p of code that was marked without a tag."""

# φ is scored in whole numbers, so that its sum has an exactly computable distribution.
FOURIER_PEAK = 64
SQUARE_PEAK = 56
_PHASE_BITS = 11
_cosine = np.cos(2 * np.pi * (np.arange(1 << _PHASE_BITS) + 0.5) / (1 << _PHASE_BITS))
FOURIER = np.rint(FOURIER_PEAK * _cosine).astype(np.int64)
SQUARE = np.where(_cosine > 0, SQUARE_PEAK, -SQUARE_PEAK).astype(np.int64)

Integers = NDArray[np.int64]


class Permutation:
    """The keyed map π from carriers to positions: AES-256, used as a pseudorandom function."""

    def __init__(self, key: Secret) -> None:
        self._cipher = Cipher(algorithms.AES(key.derive("permutation")), modes.ECB())

    def of_digests(self, digests: NDArray[np.uint64]) -> Integers:
        blocks = np.zeros((len(digests), 2), "<u8")
        blocks[:, 0] = digests
        encrypted = np.frombuffer(self._cipher.encryptor().update(blocks.tobytes()), "<u8")
        return np.asarray(encrypted[::2] & np.uint64(SIZE - 1), np.int64)

    def of(self, carriers: Carriers) -> Integers:
        """The two variants of a form lie opposite each other, so exactly one is favourable."""
        offsets = carriers.variant.astype(np.int64) * (SIZE // 2)
        return (self.of_digests(carriers.digest) + offsets) & (SIZE - 1)


def phases(positions: Integers, frequency: int) -> Integers:
    """Indexes into FOURIER and SQUARE."""
    return ((positions * frequency) & (SIZE - 1)) >> (SIZE.bit_length() - 1 - _PHASE_BITS)


def scores(carriers: Carriers, positions: Integers, frequency: int) -> Integers:
    """What the verifier adds up: the square wave for forms, the cosine for open choices."""
    phase = phases(positions, frequency)
    return np.where(carriers.channel == Channel.FORMS, SQUARE[phase], FOURIER[phase])


class Signal:
    """One key, frequency and family: the perturbation φ that a marker adds to its logits."""

    def __init__(self, key: Secret, frequency: int = UNTAGGED, family: str = "fourier") -> None:
        self.permutation = Permutation(key)
        self.frequency = frequency
        self._wave = FOURIER / FOURIER_PEAK if family == "fourier" else SQUARE / SQUARE_PEAK

    def untagged(self) -> Signal:
        other = copy.copy(self)
        other.frequency = UNTAGGED
        return other

    def phi(self, digests: ArrayLike, variants: ArrayLike = 0) -> NDArray[np.float64]:
        """φ in [-1, 1] for carriers of an open channel: names, parameters or tokens."""
        positions = self.permutation.of_digests(np.asarray(digests, np.uint64))
        positions += np.asarray(variants, np.int64) * (SIZE // 2)
        return np.asarray(self._wave[phases(positions, self.frequency)], np.float64)

    def favoured_variants(self, contexts: list[int]) -> list[int]:
        """For each form site, the variant whose φ is positive."""
        positions = self.permutation.of_digests(np.array(contexts, np.uint64))
        return [int(value < 0) for value in SQUARE[phases(positions, self.frequency)]]
