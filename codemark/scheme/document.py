"""Parsed text, with digests of its byte ranges that no rename, form or formatter changes.

A range's digest is the *sum* of its anchors: attributes, callees, constants, literals and some
operators. Variables, layout and the keywords that forms add or remove count for nothing, and a
sum ignores order. So a context survives changes to the sites nested in it, and costs one
subtraction.
"""

from __future__ import annotations

import functools
from bisect import bisect_left
from collections.abc import Iterable

import numpy as np
from tree_sitter import Node

from codemark.scheme.scanner import HASH_BITS, VARIABLE_WIDTH, Kind, Tokens

_MASK = (1 << 64) - 1
_STRENGTH_MASK = (1 << 24) - 1
_DISTINCTIVE = 8
_LITERAL_RANK = 3
"""As the strongest anchor, a literal ranks no higher: formatters split and join strings."""


def is_distinctive(anchors: int, least: int = _DISTINCTIVE) -> bool:
    """Whether a sum of anchors says enough that unrelated code will seldom share it."""
    return anchors & _STRENGTH_MASK >= least


class Document:
    def __init__(
        self,
        source: bytes,
        root: Node,
        tokens: Tokens,
        *,
        callees_anchor: bool,
        muted: Iterable[tuple[int, int]] = (),
    ) -> None:
        """`muted` ranges, such as type annotations that a compiler strips, count for nothing."""
        self.source = source
        self.root = root
        self.tokens = tokens
        self._starts: list[int] = tokens.starts.tolist()

        kinds = tokens.kinds
        before = np.append(np.uint8(Kind.LAYOUT), kinds)[:-1]
        after = np.append(kinds, np.uint8(Kind.LAYOUT))[1:]
        word = kinds == Kind.WORD
        self.is_variable = word & (before != Kind.DOT)
        self.is_callee = self.is_variable & (after == Kind.OPEN)
        if callees_anchor:
            self.is_variable &= ~self.is_callee
        counts = (word & ~self.is_variable) | (kinds == Kind.ANCHOR) | (kinds == Kind.IN)
        counts |= (kinds == Kind.BRACKET) & (before != Kind.IN)

        described = tokens.descriptions
        strength = described >> np.uint64(8) & np.uint64(255)
        weights = (described >> np.uint64(24) << np.uint64(24) | strength) * counts
        widths = np.where(self.is_variable, VARIABLE_WIDTH, (described >> 16).astype(np.uint8))
        for start, end in muted:
            first, last = self.token_range(start, end)
            weights[first:last] = widths[first:last] = 0
        # Memory views give single items several times as fast as arrays do.
        self._sums = np.append(np.uint64(0), np.cumsum(weights)).data
        self._widths = np.append(0, np.cumsum(widths, dtype=np.int64)).data
        self._weights = weights.data
        rank = np.minimum(weights & np.uint64(255), np.where(word, 255, _LITERAL_RANK).astype("u8"))
        self._ranks = rank << np.uint64(HASH_BITS) | weights >> np.uint64(24)

    def token_range(self, start: int, end: int) -> tuple[int, int]:
        return bisect_left(self._starts, start), bisect_left(self._starts, end)

    def anchors(self, first: Node, last: Node | None = None) -> int:
        """The digest of a node, or of everything from `first` to `last`."""
        start = bisect_left(self._starts, first.start_byte)
        end = bisect_left(self._starts, (last or first).end_byte, start)
        return (self._sums[end] - self._sums[start]) & _MASK

    def width(self, first: Node, last: Node | None = None) -> int:
        """About how many columns the text would take on one line."""
        start, end = self.token_range(first.start_byte, (last or first).end_byte)
        return self._widths[end] - self._widths[start]

    def strongest_anchor(self, start: int, end: int) -> int:
        """The most distinctive anchor in a byte range. Most edits leave it in place."""
        first, last = self.token_range(start, end)
        if first == last:
            return 0
        return int(self._weights[first + int(self._ranks[first:last].argmax())])

    def text(self, node: Node) -> bytes:
        return self.source[node.start_byte : node.end_byte]

    def words(self, start: int, end: int) -> list[bytes]:
        """The tokens in a byte range."""
        first, last = self.token_range(start, end)
        return self.tokens.text[first:last]

    @functools.cached_property
    def _hashes(self) -> np.ndarray:
        return self.tokens.descriptions >> np.uint64(24)

    def offsets_of(self, token: bytes, description: int) -> list[int]:
        """Where each such token starts. Its hash alone would take `in_` for `in`."""
        indexes = np.flatnonzero(self._hashes == description >> 24).tolist()
        return [self._starts[index] for index in indexes if self.tokens.text[index] == token]


def add(*anchors: int) -> int:
    return sum(anchors) & _MASK
