"""A small scanner that defines lexical tokens for any text, however broken, in linear time.

Each token is described by one 64-bit word, so that whole files are handled as arrays:

    bits 24-63  hash of the normalised text
    bits 16-23  width: about how many columns it takes, whatever the formatter or the names
    bits  8-15  strength: how much it helps to tell one place from another
    bits  0-7   Kind
"""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from codemark.scheme.patterns import possessive

HASH_BITS = 40
_HASH_MASK = (1 << HASH_BITS) - 1
_CACHE_LIMIT = 200_000
VARIABLE_WIDTH = 6


class Kind(IntEnum):
    """What a token contributes to a context. Kinds from OPEN on are not in the `tokens` stream."""

    ANCHOR = 0  # always counts
    WORD = 1  # counts as an attribute (or, in some languages, a callee), never as a variable
    SILENT = 2  # forms add and remove it
    DOT = 3
    IN = 4
    BRACKET = 5  # counts unless it follows IN, where a tuple could stand instead
    OPEN = 6
    LAYOUT = 7  # formatters add and remove it


def text_hash(text: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(text, digest_size=HASH_BITS // 8).digest(), "little")


def describe(kind: Kind, hashed: int, strength: int = 0, width: int = 0) -> int:
    return (hashed & _HASH_MASK) << 24 | min(width, 255) << 16 | min(strength, 255) << 8 | kind


_LETTER_HASHES = [text_hash(bytes([byte])) for byte in range(256)]
_NOT_ALPHANUMERIC = bytes(byte for byte in range(256) if not bytes([byte]).isalnum())
_ESCAPE = re.compile(rb"\\(?:x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|\W)")


def describe_string(content: bytes) -> int:
    """A string counts as the sum of its ASCII letters and digits, so splitting it is no change.

    One that has none, like ", ", counts as the sum of its other characters.
    """
    if b"\\" in content:
        content = _ESCAPE.sub(b"", content)
    letters = content.translate(None, _NOT_ALPHANUMERIC)
    counted = letters or content.translate(None, b"'\"`")[:8]
    hashed = sum(map(_LETTER_HASHES.__getitem__, counted))
    return describe(Kind.ANCHOR, hashed, len(letters), len(letters) * 5 // 4 + 3)


def describe_number(token: bytes) -> int:
    """By value, since formatters and minifiers respell numbers."""
    text = token[:64].replace(b"_", b"").lower()
    try:
        value = float(int(text, 0)) if text[1:2] in (b"x", b"o", b"b") else float(text.rstrip(b"j"))
        text = repr(value).encode().removesuffix(b".0")
    except ValueError:
        pass
    return describe(Kind.ANCHOR, text_hash(text), len(text), len(text))


def fold(name: bytes) -> bytes:
    """The spelling that snake case and camel case share."""
    return name.replace(b"_", b"").lower()


WORD = rb"[A-Za-z_\x80-\xff][\w\x80-\xff]*+"
NUMBER = rb"0[xXoObB]\w++|(?:\d[\d_]*+\.?+[\d_]*+|\.\d[\d_]*+)(?:[eE][-+]?\d++)?+\w*+"
QUOTED = rb""""(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?"""


class _Descriptions(dict[bytes, int]):
    def __init__(self, describe_token: Callable[[bytes], int]) -> None:
        self._describe = describe_token

    def __missing__(self, token: bytes) -> int:
        composed = token
        if not token.isascii():  # Some editors and file systems take accents apart.
            text = unicodedata.normalize("NFC", token.decode("utf-8", "surrogateescape"))
            composed = text.encode("utf-8", "surrogateescape")
        self[token] = description = self._describe(composed)
        return description


@dataclass(frozen=True)
class Tokens:
    text: list[bytes]
    starts: NDArray[np.int64]
    descriptions: NDArray[np.uint64]

    @classmethod
    def join(cls, parts: list[Tokens]) -> Tokens:
        return cls(
            [token for part in parts for token in part.text],
            np.concatenate([part.starts for part in parts]),
            np.concatenate([part.descriptions for part in parts]),
        )

    @property
    def kinds(self) -> NDArray[np.uint8]:
        return self.descriptions.astype(np.uint8)


class Scanner:
    """Splits text with one regular expression. `token` must match wherever `skip` stops."""

    def __init__(self, skip: bytes, token: bytes, describe_token: Callable[[bytes], int]) -> None:
        self._pattern = possessive(rb"((?:%s)*+)(%s|\Z)" % (skip, token), re.DOTALL)
        self._descriptions = _Descriptions(describe_token)

    def describe(self, token: bytes) -> int:
        return self._descriptions[token]

    def split(self, source: bytes) -> list[bytes]:
        """Triples of (nothing, what was skipped, token), the last with an empty token."""
        return self._pattern.split(source)

    def comments(self, source: bytes) -> list[bytes]:
        """Each line of comment, without its indentation."""
        skipped = b"\n".join(gap for gap in self.split(source)[1::3] if gap.strip())
        return [line.strip() for line in skipped.split(b"\n") if line.strip()]

    def scan(self, source: bytes) -> Tokens:
        if len(self._descriptions) > _CACHE_LIMIT:
            self._descriptions.clear()
        parts = self.split(source)
        text = parts[2::3]
        while text and not text[-1]:
            text.pop()
        count = len(text)
        lengths = np.fromiter(map(len, text), np.int64, count)
        gaps = np.fromiter(map(len, parts[1::3]), np.int64, count)
        descriptions = np.fromiter(map(self._descriptions.__getitem__, text), np.uint64, count)
        return Tokens(text, np.cumsum(lengths + gaps) - lengths, descriptions)
