"""The `tokens` channel: each token, in the context of the three before it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from codemark.scheme.scanner import Kind

LENGTH = 4
"""Shorter n-grams are shared by so much code that one key's luck with them shows everywhere."""
_MULTIPLIER = 0x9E3779B97F4A7C15


def stream(descriptions: NDArray[np.uint64]) -> NDArray[np.intp]:
    """The indexes of the tokens that no formatter adds or removes."""
    return np.flatnonzero(descriptions.astype(np.uint8) < Kind.OPEN)


def ngram_digests(descriptions: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """One digest for each token of a stream from the fourth on, along the last axis."""
    hashes = descriptions >> np.uint64(24)
    count = max(hashes.shape[-1] - LENGTH + 1, 0)
    digests = np.zeros((*hashes.shape[:-1], count), np.uint64)
    for offset in range(LENGTH):
        digests = (digests + hashes[..., offset : offset + count]) * np.uint64(_MULTIPLIER)
    return digests
