"""All that the registry needs of a text, as columns: hashes, and no source. It needs no key."""

from __future__ import annotations

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from codemark.registry import lexing, outline
from codemark.scheme.reader import Reader
from codemark.scheme.scanner import Tokens
from codemark.scheme.sites import Reading

_TOKEN = np.dtype(
    [("hash", "<u4"), ("role", "u1"), ("strength", "u1"), ("blanks", "u1"), ("line", "<i4")]
)
_FORM = np.dtype([("at", "<i4"), ("context", "<u8"), ("variant", "u1")])
_FUNCTION = np.dtype([("first", "<i4"), ("end", "<i4"), ("line", "<i4"), ("end_line", "<i4")])
_COUNTS = struct.Struct("<II")
_BEFORE_A_BLANK_LINE = re.compile(rb"\n(?=[ \t\f]*\n)")


@dataclass(frozen=True)
class Imprint:
    """Places are indexes into `tokens`, which leaves out what formatters add and remove."""

    tokens: NDArray[np.void]
    """`blanks` counts the blank lines between a token and the one before it."""
    forms: NDArray[np.void]
    functions: NDArray[np.void]

    def to_bytes(self) -> bytes:
        counts = _COUNTS.pack(len(self.tokens), len(self.forms))
        return counts + self.tokens.tobytes() + self.forms.tobytes() + self.functions.tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> Imprint:
        token_count, form_count = _COUNTS.unpack_from(data)
        tokens = np.frombuffer(data, _TOKEN, token_count, _COUNTS.size)
        forms = np.frombuffer(data, _FORM, form_count, _COUNTS.size + tokens.nbytes)
        rest = data[_COUNTS.size + tokens.nbytes + forms.nbytes :]
        return cls(tokens, forms, np.frombuffer(rest, _FUNCTION))

    @classmethod
    def join(cls, parts: Sequence[tuple[Imprint, int]]) -> Imprint:
        """The passages of one file, each with the number of lines before it."""
        moved, count = [], 0
        for part, lines in parts:
            tokens, forms, functions = part.tokens.copy(), part.forms.copy(), part.functions.copy()
            for column in (tokens["line"], functions["line"], functions["end_line"]):
                column += lines
            for column in (forms["at"], functions["first"], functions["end"]):
                column += count
            moved.append((tokens, forms, functions))
            count += len(tokens)
        return cls(*map(np.concatenate, zip(*moved, strict=True)))

    def part(self, first: int, end: int) -> Imprint:
        forms = self.forms[(first <= self.forms["at"]) & (self.forms["at"] < end)]
        forms["at"] -= first
        return Imprint(self.tokens[first:end], forms, self.functions[:0])


def take(
    source: bytes, language: str, tokens: Tokens, readings: Sequence[Reading] = ()
) -> tuple[Imprint, NDArray[np.int64]]:
    """The imprint of a text that has been read, and the offset of each token in it."""
    descriptions = lexing.described(tokens, language)
    roles, hashes = lexing.classify(descriptions, language)
    kept = np.flatnonzero(roles != lexing.LAYOUT)
    starts = tokens.starts[kept]
    newlines = np.flatnonzero(np.frombuffer(source, np.uint8) == 10)

    blanks = [found.start() for found in _BEFORE_A_BLANK_LINE.finditer(source)]
    above = (np.searchsorted(tokens.starts, blanks) - 1).tolist()
    outside_strings = [
        blank
        for blank, token in zip(blanks, above, strict=True)
        if token >= 0 and tokens.starts[token] + len(tokens.text[token]) <= blank
    ]
    counts = np.bincount(np.searchsorted(starts, outside_strings), minlength=len(kept) + 1)

    table = np.empty(len(kept), _TOKEN)
    table["hash"], table["role"] = hashes[kept].astype(np.uint32), roles[kept]
    table["strength"] = lexing.strengths(descriptions[kept])
    table["blanks"] = np.minimum(counts[:-1], 255)
    table["line"] = np.searchsorted(newlines, starts) + 1

    sites = [site for reading in readings for site in reading.sites]
    forms = np.array([(s.node.start_byte, s.context, s.variant) for s in sites], _FORM)
    forms["at"] = np.searchsorted(starts, forms["at"])
    spans = [(reading.start, reading.end) for reading in readings]
    if language in outline.BRACED:
        spans = [(piece.start, piece.end) for piece in outline.braced_functions(tokens)]
    functions = np.array([(start, end, start, end - 1) for start, end in spans], _FUNCTION)
    for name in ("first", "end"):
        functions[name] = np.searchsorted(starts, functions[name])
    for name in ("line", "end_line"):
        functions[name] = np.searchsorted(newlines, functions[name]) + 1
    return Imprint(table, forms, functions), starts


def of_text(text: bytes, reader: Reader) -> tuple[Imprint, NDArray[np.int64]]:
    """Without parsing, and so without forms and functions."""
    return take(text, reader.name, reader.scanner.scan(text))
