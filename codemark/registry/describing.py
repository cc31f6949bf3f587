"""From a source file to the entries of its units."""

from __future__ import annotations

from codemark.registry import fingerprints, imprint, outline
from codemark.registry.entries import Entry, State
from codemark.scheme.reader import Reader

_FEWEST_GRAMS = 3


class Describer:
    def __init__(self, path: str, source: bytes, reader: Reader) -> None:
        self._path, self._source, self._language = path, source, reader.name
        self._tokens = reader.scanner.scan(source)
        self._imprint, self._starts = imprint.take(source, reader.name, self._tokens)

    def guessed_units(self) -> list[tuple[outline.Piece, bool]]:
        """For a language without a grammar: its pieces, and whether each is a function."""
        braced = self._language in outline.BRACED
        if functions := list(outline.braced_functions(self._tokens)) if braced else []:
            return [(piece, True) for piece in functions]
        return [(piece, False) for piece in outline.stretches(self._source)]

    def entry(
        self, piece: outline.Piece, state: State, *, is_function: bool = True
    ) -> Entry | None:
        """None if the unit is too small ever to be recognised."""
        name, start, end, line = piece
        line = line or self._source.count(b"\n", 0, start) + 1
        if is_function:
            start = outline.body_start(self._tokens, start, end, self._language)
        body = self._imprint.part(*self._starts.searchsorted([start, end]).tolist())
        if fingerprints.count_grams(grams := fingerprints.of_unit(body)) < _FEWEST_GRAMS:
            return None
        return Entry(self._path, name, line, state, grams)
