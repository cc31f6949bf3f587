"""Which of a choice's options a key picks, and how often a random key would pick each.

Each option holds a lot, which the key turns into a uniform number: the highest wins. Where the
option is a scheme 1 carrier, its lot is that carrier and the number rises with its φ, so that one
edit serves the blind test too.
"""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codemark.scheme.secret import SIZE
from codemark.scheme.space import Permutation

_ODD = 0x9E3779B97F4A7C15


class Lot(NamedTuple):
    digest: int
    side: int = 0
    """The two sides of one digest lie opposite: one is high when the other is low."""


BLANK = Lot(0)
"""For the one option that is no carrier among others that are. It always draws a half."""


class Ballot(NamedTuple):
    lots: tuple[Lot, ...]
    private: bool
    """Whether scheme 1 cannot see it. It is then drawn afresh for each tag, with no harmonics."""

    @property
    def digests(self) -> set[int]:
        return {lot.digest for lot in self.lots if lot != BLANK}

    def chance(self, option: int) -> float:
        """The probability that a random key picks this option."""
        sides = Counter(lot.digest for lot in self.lots if lot != BLANK)
        pairs = sum(count == 2 for count in sides.values())
        own = sides[self.lots[option].digest]
        return _chance(own, len(sides) - pairs, pairs, BLANK in self.lots)


@functools.cache
def _chance(own: int, singles: int, pairs: int, has_blank: bool) -> float:
    """`own` is 0 for the blank, 1 for a single lot, and 2 for one of an opposite pair."""
    if not own:
        return 0.0 if pairs else 0.5**singles
    if not pairs and not has_blank:
        return 1 / singles
    # It draws u > 1/2. Each other single is then lower with chance u, each pair with 2u - 1.
    singles, pairs = singles - (own == 1), pairs - (own == 2)
    total = Fraction(0)
    for power in range(pairs + 1):
        degree = singles + power + 1
        term = math.comb(pairs, power) * 2**power * (-1) ** (pairs - power)
        total += term * (1 - Fraction(1, 2**degree)) / degree
    return float(total)


class Ballots:
    """Many ballots as arrays of shape (ballots, most options)."""

    def __init__(self, ballots: Sequence[Ballot]) -> None:
        width = max((len(ballot.lots) for ballot in ballots), default=1)
        rows = [[*ballot.lots, *[BLANK] * (width - len(ballot.lots))] for ballot in ballots]
        table = np.array(rows, np.uint64).reshape(len(ballots), width, 2)
        self._digests, self._sides = table[..., 0], table[..., 1].astype(np.int64)
        self._is_padding = np.arange(width) >= np.array([[len(b.lots)] for b in ballots] or 0)
        self.private = np.array([ballot.private for ballot in ballots], bool)

    def winners(self, permutation: Permutation, frequency: int) -> NDArray[np.intp]:
        """The option that each ballot picks, or -1 after a tie."""
        private = self.private[:, None]
        digests = self._digests + private * np.uint64(frequency * _ODD % (1 << 64))
        positions = permutation.of_digests(digests.ravel()).reshape(digests.shape)
        turned = (positions * np.where(private, 1, frequency) + self._sides * (SIZE // 2)) % SIZE
        draws = np.abs(2 * turned + 1 - SIZE)
        draws = np.where(self._is_padding, -1, np.where(self._digests, draws, SIZE // 2))
        is_best = draws == draws.max(axis=1, keepdims=True)
        return np.where(is_best.sum(axis=1) == 1, is_best.argmax(axis=1), -1)
