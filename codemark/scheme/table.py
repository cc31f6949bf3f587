"""The carriers of some text, as columns."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Channel(IntEnum):
    NAMES = 0
    FORMS = 1
    TOKENS = 2
    PARAMETERS = 3


def digest(*parts: int | str) -> int:
    """64 bits that stand for the parts."""
    text = "\x1f".join(map(str, parts)).encode("utf-8", "replace")
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), "little")


_ROW = np.dtype(
    [
        ("digest", "<u8"),
        ("channel", "u1"),
        ("variant", "u1"),
        ("line", "<i4"),
        ("end_line", "<i4"),
        ("unit", "<i4"),
        ("oddity", "i1"),
    ]
)
Row = tuple[int, int, int, int, int, int, int]
ODDITY_PER_NAT = 16


@dataclass(frozen=True)
class Carriers:
    """One row per carrier, in the order of the text."""

    digest: NDArray[np.uint64]
    """Of channel, context and choice. Two opposite choices share it, and differ in `variant`."""
    channel: NDArray[np.uint8]
    variant: NDArray[np.uint8]
    line: NDArray[np.int32]
    end_line: NDArray[np.int32]
    unit: NDArray[np.int32]
    """Carriers of one function, or of one stretch between functions, share this number."""
    oddity: NDArray[np.int8]
    """How much likelier the choice is in code marked with any key than in unmarked code.

    It is no evidence, and only says where to look for some. In units of 1 / ODDITY_PER_NAT.
    """

    @classmethod
    def from_rows(cls, rows: list[Row]) -> Carriers:
        table = np.array(rows, _ROW)
        return cls(*(table[name].copy() for name in _ROW.names or ()))

    @classmethod
    def join(cls, parts: Sequence[Carriers]) -> Carriers:
        if not parts:
            return cls.from_rows([])
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column) for column in columns))

    @classmethod
    def from_bytes(cls, data: bytes) -> Carriers:
        table = np.frombuffer(data, _ROW)
        return cls(*(table[name] for name in _ROW.names or ()))

    def to_bytes(self) -> bytes:
        table = np.empty(len(self), _ROW)
        for name, column in vars(self).items():
            table[name] = column
        return table.tobytes()

    def __len__(self) -> int:
        return len(self.digest)

    def take(self, rows: NDArray[Any] | slice) -> Carriers:
        return Carriers(*(column[rows] for column in vars(self).values()))

    def voters(self) -> NDArray[np.intp]:
        """The rows that vote: one per distinct carrier, settled without the key.

        A form seen in both variants votes for the commoner one, and on a tie not at all.
        """
        if not len(self):
            return np.zeros(0, np.intp)
        order = np.argsort(self.digest)
        ordered = self.digest[order]
        starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
        sizes = np.diff(starts, append=len(order))
        variants = self.variant[order].astype(np.intp)
        lead = 2 * np.add.reduceat(variants, starts) - sizes
        agrees = variants == np.repeat(lead > 0, sizes)
        first = np.minimum.reduceat(np.where(agrees, order, len(order)), starts)
        return np.sort(first[lead != 0])

    def distinct(self) -> Carriers:
        return self.take(self.voters())
