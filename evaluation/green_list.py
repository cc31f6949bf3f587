"""The paper's KGW variant, on carriers: green and red lists in place of a wave.

Each choice in each context is green with probability 1/2, independently. So the two variants of
a form are not opposites, and one site in four has no green variant. The marker adds κ to green
choices and takes it from red ones, as it does under the square wave.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from unittest import mock

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import binom

from codemark import Key
from codemark.marking import pipeline
from codemark.scheme.space import SQUARE, UNTAGGED, Integers, Permutation, Signal, phases
from codemark.scheme.table import Carriers, Channel

_APART = np.uint64(0x9E3779B97F4A7C15)


class _Lists(Permutation):
    def of_choices(self, digests: ArrayLike, variants: ArrayLike) -> Integers:
        offsets = np.asarray(variants, np.uint64) * _APART
        return self.of_digests(np.asarray(digests, np.uint64) ^ offsets)

    def of(self, carriers: Carriers) -> Integers:
        return self.of_choices(carriers.digest, carriers.variant)


class GreenList(Signal):
    permutation: _Lists

    def __init__(self, key: Key, frequency: int = UNTAGGED, family: str = "square") -> None:
        super().__init__(key, frequency, family)
        self.permutation = _Lists(key)

    def phi(self, digests: ArrayLike, variants: ArrayLike = 0) -> NDArray[np.float64]:
        positions = self.permutation.of_choices(digests, variants)
        return np.where(SQUARE[phases(positions, self.frequency)] > 0, 1.0, -1.0)

    def favoured_variants(self, contexts: list[int]) -> list[int]:
        """Where both have one colour, whichever is written counts as favoured, and so stays."""
        pairs = zip(self.phi(contexts, 0), self.phi(contexts, 1), strict=True)
        return [mock.ANY if first == second else int(second > 0) for first, second in pairs]

    def log10_p(self, carriers: Carriers) -> float:
        """The exact binomial tail of the number of green names and forms."""
        chosen = carriers.take(np.isin(carriers.channel, (Channel.NAMES, Channel.FORMS)))
        green = int((self.phi(chosen.digest, chosen.variant) > 0).sum())
        return float(binom.logsf(green - 1, len(chosen), 0.5) / np.log(10))


@contextlib.contextmanager
def marking_with_green_lists() -> Iterator[None]:
    """Within this, the product's own marker follows the lists."""
    with mock.patch.object(pipeline, "Signal", GreenList):
        yield
