"""What is registered of one unit, and the bytes in which a file's entries are kept."""

from __future__ import annotations

import functools
import io
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codemark.evidence.ballots import Ballot, Lot
from codemark.registry import signs

BLANK_LINE = "blank-line"
STEPS_A_BIT = 16
_SIDE, _NEW_DIGEST, _SIGN_COUNT = 1, 2, 4


class State(IntEnum):
    UNMARKED = 0
    """Registered as it was, and never marked."""
    COPIED = 1
    """Marked in a copy, while the project's own text stayed as it was."""
    MARKED = 2
    """The project's own text of it may depend on the key."""


class Choice(NamedTuple):
    """A place at which the marker had equivalent options, the original among them."""

    rule: str
    ballot: Ballot
    signs: tuple[tuple[int, ...], ...]
    """For each option, what a copy shows if it has that one."""

    def to_bytes(self) -> bytes:
        rule = self.rule.encode()
        parts = [bytes([len(rule)]), rule, bytes([len(self.signs) << 1 | self.ballot.private])]
        digest = 0
        for lot, own in zip(self.ballot.lots, self.signs, strict=True):
            is_new = lot.digest != digest
            parts.append(bytes([lot.side | is_new * _NEW_DIGEST | len(own) * _SIGN_COUNT]))
            parts.append(lot.digest.to_bytes(8, "little") * is_new)
            parts += [sign.to_bytes(signs.BYTES, "little") for sign in own]
            digest = lot.digest
        return b"".join(parts)

    @classmethod
    def read(cls, stream: io.BytesIO) -> Choice:
        def number(size: int) -> int:
            return int.from_bytes(stream.read(size), "little")

        rule, head = stream.read(number(1)).decode(), number(1)
        lots, shown, digest = [], [], 0
        for _ in range(head >> 1):
            flags = number(1)
            digest = number(8) if flags & _NEW_DIGEST else digest
            lots.append(Lot(digest, flags & _SIDE))
            shown.append(tuple(number(signs.BYTES) for _ in range(flags // _SIGN_COUNT)))
        return cls(rule, Ballot(tuple(lots), bool(head & 1)), tuple(shown))


class Fork(NamedTuple):
    """A word at which a model had a real choice."""

    place: int
    word: int
    surprise: int
    """-log2 of its chance, in steps of 1 / STEPS_A_BIT, rounded down."""


class Rewrite(NamedTuple):
    """What came of asking a model about a unit."""

    frequency: int
    seed: int
    """A hash of the kept sample's, or else of the first. Two runs can share one."""
    number: int = 0
    """How many samples it drew before the one that was kept."""
    forks: tuple[Fork, ...] = ()
    """Those of that sample. None, if it kept none."""

    @classmethod
    def from_json(cls, row: Sequence[Any]) -> Rewrite:
        frequency, seed, number, forks = row
        return cls(frequency, seed, number, tuple(Fork(*fork) for fork in forks))


@dataclass(frozen=True, eq=False)
class Entry:
    """One version of a unit."""

    path: str
    name: str
    line: int
    state: State
    grams: NDArray[np.uint32] = field(repr=False)
    """Its distinct fingerprints, in order."""
    listed: bytes = field(default=b"", repr=False)
    """Its choices, which are decoded only once a copy is found."""
    rewrite: Rewrite | None = None
    """On the entry of the original, since that does not depend on the key."""

    @functools.cached_property
    def choices(self) -> list[Choice]:
        stream, found = io.BytesIO(self.listed), []
        while stream.tell() < len(self.listed):
            found.append(Choice.read(stream))
        return found

    def listing(self, choices: Sequence[Choice]) -> Entry:
        return replace(self, listed=b"".join(choice.to_bytes() for choice in choices))

    def resembles(self, other: Entry) -> bool:
        """Whether the two differ no more than a marking makes them."""
        shared = len(np.intersect1d(self.grams, other.grams, assume_unique=True))
        return shared >= 0.7 * max(len(self.grams), len(other.grams))

    def adds_to(self, other: Entry) -> bool:
        """Whether it says anything that the other does not."""
        if (self.path, self.name) != (other.path, other.name) or self.state > other.state:
            return True
        if self.rewrite not in (None, other.rewrite):
            return True
        is_same = np.array_equal(self.grams, other.grams)
        return not is_same or not set(self.choices) <= set(other.choices)


def pack(entries: Sequence[Entry]) -> bytes:
    rows = [
        [e.name, e.line, int(e.state), len(e.grams), len(e.listed), *filter(None, [e.rewrite])]
        for e in entries
    ]
    head = json.dumps(rows, separators=(",", ":")).encode() + b"\n"
    described = zlib.compress(head + b"".join(entry.listed for entry in entries), 9, -15)
    return described + b"".join(entry.grams.astype("<u4").tobytes() for entry in entries)


def unpack(path: str, data: bytes) -> list[Entry]:
    inflater = zlib.decompressobj(-15)
    head, _, listed = inflater.decompress(data).partition(b"\n")
    grams = np.frombuffer(inflater.unused_data, "<u4")
    entries = []
    for name, line, state, count, size, *asked in json.loads(head):
        rewrite = Rewrite.from_json(asked[0]) if asked else None
        entries.append(Entry(path, name, line, State(state), grams[:count], listed[:size], rewrite))
        grams, listed = grams[count:], listed[size:]
    return entries
