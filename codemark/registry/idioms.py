"""Fingerprints that much public code has. Sharing one says little of where a text came from.

`idioms.bin` holds two sorted lists of their leading bits, as compressed differences. It only sets
weights, so it can be made anew (`python -m evaluation.idioms`) without harm to any registry.
"""

from __future__ import annotations

import functools
import zlib
from collections.abc import Sequence
from importlib import resources

import numpy as np
from numpy.typing import NDArray

PROJECTS = (3, 8)
"""How many unrelated projects have each fingerprint of the first list, and of the second."""
_DISCOUNTS = (0.45, 0.2)
_DROPPED_BITS = 8


def packed(lists: Sequence[NDArray[np.uint32]]) -> bytes:
    leads = [np.unique(hashes >> _DROPPED_BITS) for hashes in lists]
    steps = [np.diff(lead, prepend=0) for lead in leads]
    words = np.concatenate([[len(leads[0])], *steps]).astype("<u4")
    return zlib.compress(words.view(np.uint8).reshape(-1, 4).T.tobytes(), 9)


@functools.cache
def _levels() -> NDArray[np.uint8]:
    data = zlib.decompress(resources.files(__package__).joinpath("idioms.bin").read_bytes())
    words = np.frombuffer(data, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel()
    levels = np.zeros(1 << (32 - _DROPPED_BITS), np.uint8)
    for level, steps in enumerate(np.split(words[1:], words[:1]), 1):
        levels[np.cumsum(steps)] = level
    return levels


def discounts(hashes: NDArray[np.uint32]) -> NDArray[np.float64]:
    return np.asarray(np.array([1.0, *_DISCOUNTS])[_levels()[hashes >> _DROPPED_BITS]])
