"""The functions of a text that may be a model's rewrites, and what they show of its draws.

A rewrite's own fingerprints depend on the key, so a function that they locate agrees with its draws
for that very reason. Candidates are therefore picked by the originals alone, and all are paid for.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from codemark.evidence.samples import Draw, Sample
from codemark.registry import fingerprints, lexing, signs
from codemark.registry.entries import STEPS_A_BIT, Entry, Fork
from codemark.registry.imprint import Imprint
from codemark.registry.index import Index

REWRITE = "rewrite"
_AKIN, _AKIN_BY_NAME = 0.4, 0.15
"""The share of their fingerprints that a function and an original must have in common."""
_COMMONEST = 200
_HEAD = 8
"""A function's name is among so many tokens."""


class Candidate(NamedTuple):
    entry: Entry
    start_line: int
    end_line: int
    sample: Sample


def draws_in(text: Imprint, forks: Sequence[Fork]) -> tuple[Draw, ...]:
    """A fork counts if the text has its place, with just one word there, no matter which."""
    places, words = signs.words(text)
    found: dict[int, dict[int, int]] = defaultdict(dict)
    for at, (place, word) in enumerate(zip(places, words, strict=True)):
        found[place].setdefault(word, at)
    lines, is_name = text.tokens["line"].tolist(), fingerprints.are_names(text).tolist()
    return tuple(
        Draw(lines[at], word == fork.word, fork.surprise / STEPS_A_BIT, is_name[at])
        for fork in forks
        if len(found[fork.place]) == 1
        for word, at in found[fork.place].items()
    )


def _nearest(function: Imprint, index: Index) -> list[Entry]:
    """The originals, of one unit, that the function may have come from."""
    hashes = fingerprints.of_unit(function)
    starts, ends = (index.original_hashes.searchsorted(hashes, side) for side in ("left", "right"))
    rows = np.flatnonzero((starts < ends) & (ends - starts <= _COMMONEST))
    if not len(rows):
        return []
    holders = np.concatenate([index.originals[starts[row] : ends[row]] for row in rows])
    numbers, shared = np.unique(holders, return_counts=True)
    alike = 2 * shared / (len(hashes) + index.original_sizes[numbers])
    units: dict[int, list[tuple[float, Entry]]] = defaultdict(list)
    for at in np.argsort(-alike, kind="stable"):
        if alike[at] < max(_AKIN_BY_NAME, alike.max() - _AKIN + _AKIN_BY_NAME):
            break
        entry = index.original(numbers[at])
        is_named = (
            lexing.name_hash(entry.name.rpartition(".")[2]) in function.tokens["hash"][:_HEAD]
        )
        if (merit := alike[at] + is_named * (_AKIN - _AKIN_BY_NAME)) >= _AKIN:
            units[index.original_units[numbers[at]]].append((merit, entry))
    return [entry for _, entry in max(units.values(), key=lambda own: own[0][0], default=[])]


def candidates_in(imprint: Imprint, index: Index) -> Iterator[Candidate]:
    if not (len(index.originals) and len(lines := imprint.tokens["line"])):
        return
    whole = (0, len(lines), int(lines[0]), int(lines[-1]))
    for first, end, line, end_line in imprint.functions.tolist() or [whole]:
        function = imprint.part(first, end)
        for entry in _nearest(function, index):
            assert entry.rewrite
            frequency, number, forks = entry.rewrite
            sample = Sample(forks, frequency, number, draws_in(function, forks))
            yield Candidate(entry, line, end_line, sample)
