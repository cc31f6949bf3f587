"""The hashes by which a copy is located. Names, layout and the order of statements barely count.

Registries hold these hashes, so they change only with the format. Their weights may change.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codemark.registry import lexing
from codemark.registry.imprint import Imprint

LENGTH = 3
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_INFORMATION = np.interp(np.arange(256), (0, 1, 2, 4, 12, 40), (0.4, 0.4, 1.0, 1.6, 3.0, 5.0))
"""About how telling an anchor is, by its strength."""
_OF_A_VARIABLE = 0.15
_NAMED = np.uint32(1)
_SHORTEST_NAME = 4


def mixed(*columns: NDArray[np.unsignedinteger]) -> NDArray[np.uint32]:
    """One hash for each row, which depends on the order of the columns."""
    state = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        state = (state + column) * _MULTIPLIER
        state ^= state >> np.uint64(29)
    return (state * _MULTIPLIER >> np.uint64(32)).astype(np.uint32)


def runs(hashes: NDArray[np.uint32], length: int) -> NDArray[np.uint32]:
    count = max(len(hashes) - length + 1, 0)
    return mixed(*(hashes[offset : offset + count] for offset in range(length)))


def are_names(imprint: Imprint) -> NDArray[np.bool_]:
    roles = imprint.tokens["role"]
    return np.asarray((roles == lexing.VARIABLE) | (roles == lexing.CALLEE))


def masked(imprint: Imprint) -> NDArray[np.uint32]:
    """Each token's hash, with every variable alike."""
    tokens = imprint.tokens
    return np.where(are_names(imprint), tokens["role"], tokens["hash"]).astype(np.uint32)


class Grams(NamedTuple):
    """One row for each run of LENGTH tokens that are no connectives."""

    hashes: NDArray[np.uint32]
    """Even numbers."""
    weights: NDArray[np.float64]
    at: NDArray[np.intp]
    """The place of each such token. Row i spans `at[i]` to `at[i + LENGTH - 1]`."""


def grams_of(imprint: Imprint) -> Grams:
    roles = imprint.tokens["role"]
    at = np.flatnonzero(roles != lexing.CONNECTIVE)
    hashes = runs(lexing.without_direction(masked(imprint)[at]), LENGTH) & ~_NAMED
    anchored = _INFORMATION[imprint.tokens["strength"][at]]
    sums = np.cumsum(np.append(0, np.where(roles[at] == lexing.ANCHOR, anchored, _OF_A_VARIABLE)))
    return Grams(hashes, (sums[LENGTH:] - sums[:-LENGTH]) / LENGTH, at)


def names_of(imprint: Imprint) -> tuple[NDArray[np.uint32], NDArray[np.float64]]:
    """The distinct names that grams mask, as odd numbers, with weights.

    They speak for a copy that has kept them, and never against one that has not.
    """
    tokens = imprint.tokens[are_names(imprint) & (imprint.tokens["strength"] >= _SHORTEST_NAME)]
    hashes, first = np.unique(tokens["hash"] | _NAMED, return_index=True)
    return hashes, _INFORMATION[tokens["strength"][first]]


def of_unit(body: Imprint) -> NDArray[np.uint32]:
    return np.union1d(grams_of(body).hashes, names_of(body)[0])


def count_grams(hashes: NDArray[np.uint32]) -> int:
    return len(hashes) - int(np.count_nonzero(hashes & _NAMED))
