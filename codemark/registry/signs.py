"""Signs: short hashes whose presence in a copy shows which option of a choice it has.

Registries hold them, so they change only with the format.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from codemark.registry import lexing
from codemark.registry.fingerprints import masked, mixed, runs
from codemark.registry.imprint import Imprint

BYTES = 3
_NAME, _FORM, _GAP, _PHRASE, _PLACE = range(1, 6)
_PHRASE_LENGTH = 3
_ANCHORS_A_SIDE = 2
_PLACE_LENGTH = 6


def _signs(kind: int, *columns: ArrayLike) -> NDArray[np.uint32]:
    arrays = [np.atleast_1d(np.asarray(column, np.uint64)) for column in columns]
    return mixed(np.full(len(arrays[0]), kind, np.uint64), *arrays) >> np.uint32(32 - 8 * BYTES)


def of_name(token_hash: int) -> int:
    return int(_signs(_NAME, token_hash)[0])


def of_form(context: int, variant: int) -> int:
    return int(_signs(_FORM, context, variant)[0])


def of_gap(place: int, is_blank: bool) -> int:
    return int(_signs(_GAP, place, is_blank)[0])


class LineStarts(NamedTuple):
    """One row for each line that holds more than connectives."""

    at: NDArray[np.intp]
    places: NDArray[np.uint32]
    """A hash of the anchors on either side of the line's start."""
    strengths: NDArray[np.int64]
    """How much those anchors tell."""
    blanks: NDArray[np.int64]
    """Blank lines since the last such line."""


def line_starts(imprint: Imprint) -> LineStarts:
    tokens = imprint.tokens
    solid = np.flatnonzero(tokens["role"] != lexing.CONNECTIVE)
    rows = np.flatnonzero(np.diff(tokens["line"][solid]) > 0) + 1
    at = solid[rows]
    anchors = np.flatnonzero(tokens["role"][solid] == lexing.ANCHOR)
    middle = np.searchsorted(anchors, rows)
    edges = [np.clip(middle + step * _ANCHORS_A_SIDE, 0, len(anchors)) for step in (-1, 0, 1)]

    def sums(values: NDArray[np.unsignedinteger]) -> list[NDArray[np.uint64]]:
        totals = np.append(np.uint64(0), np.cumsum(values[solid[anchors]], dtype=np.uint64))
        return [totals[edges[1]] - totals[edges[0]], totals[edges[2]] - totals[edges[1]]]

    variables = np.minimum(rows - np.append(-1, anchors)[middle], 4).astype(np.uint64)
    places = mixed(*sums(lexing.without_direction(tokens["hash"])), variables)
    blanks = np.cumsum(tokens["blanks"], dtype=np.int64)
    strengths = np.add(*sums(tokens["strength"])).astype(np.int64)
    return LineStarts(at, places, strengths, blanks[at] - blanks[solid[rows - 1]])


def phrases(imprint: Imprint) -> NDArray[np.uint32]:
    """For each token, the run that starts there. Connectives count, but braces do not."""
    return _signs(_PHRASE, runs(masked(imprint)[_unbraced(imprint)], _PHRASE_LENGTH))


def words(imprint: Imprint) -> tuple[list[int], list[int]]:
    """Each token's place, from the tokens before it with their variables masked, and its sign."""
    before = np.append(np.zeros(_PLACE_LENGTH, np.uint32), masked(imprint))[:-1]
    places = _signs(_PLACE, runs(before, _PLACE_LENGTH))
    return places.tolist(), _signs(_NAME, imprint.tokens["hash"]).tolist()


def _unbraced(imprint: Imprint) -> NDArray[np.intp]:
    return np.flatnonzero(~lexing.is_brace(imprint.tokens["hash"]))


def read(imprint: Imprint) -> dict[int, list[int]]:
    """Every sign in a text, with the lines that it stands on."""
    tokens, forms, starts = imprint.tokens, imprint.forms, line_starts(imprint)
    names = np.flatnonzero(np.isin(tokens["role"], (lexing.VARIABLE, lexing.CALLEE)))
    found: dict[int, list[int]] = {}
    for signs, places in (
        (_signs(_NAME, tokens["hash"][names]), names),
        (_signs(_FORM, forms["context"], forms["variant"]), forms["at"]),
        (_signs(_GAP, starts.places, starts.blanks > 0), starts.at),
        (phrases(imprint), _unbraced(imprint)),
    ):
        for sign, line in zip(signs.tolist(), tokens["line"][places].tolist(), strict=False):
            found.setdefault(sign, []).append(line)
    return found
