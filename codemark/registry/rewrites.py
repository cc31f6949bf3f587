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
from codemark.registry.entries import STEPS_A_BIT, Entry, Fork, Rewrite
from codemark.registry.imprint import Imprint
from codemark.registry.index import Index

REWRITE = "rewrite"
_AKIN, _A_NAME = 0.4, 0.25
"""The share of their fingerprints that a function and an original must have in common, and what
the same name counts for."""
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


def sample_of(rewrite: Rewrite, draws: tuple[Draw, ...]) -> Sample:
    return Sample(rewrite.seed, rewrite.frequency, rewrite.number, draws)


def _nearest(function: Imprint, index: Index) -> list[Entry]:
    """The versions of the one unit that the function may have come from."""
    hashes = fingerprints.of_unit(function)
    starts, ends = (index.original_hashes.searchsorted(hashes, side) for side in ("left", "right"))
    rows = np.flatnonzero((starts < ends) & (ends - starts <= _COMMONEST))
    if not len(rows):
        return []
    holders = np.concatenate([index.original_units[starts[row] : ends[row]] for row in rows])
    units, shared = np.unique(holders, return_counts=True)
    alike = 2 * shared / (len(hashes) + index.original_sizes[units])
    head = function.tokens["hash"][:_HEAD]

    def merit(at: int) -> float:
        name = index.versions(units[at])[0].name.rpartition(".")[2]
        return float(alike[at] + _A_NAME * (lexing.name_hash(name) in head))

    rivals = np.flatnonzero(alike + _A_NAME >= max(_AKIN, alike.max())).tolist()
    best = max(rivals, key=merit, default=None)
    return [] if best is None or merit(best) < _AKIN else index.versions(units[best])


def candidates_in(imprint: Imprint, index: Index) -> Iterator[Candidate]:
    if not (len(index.original_units) and len(lines := imprint.tokens["line"])):
        return
    whole = (0, len(lines), int(lines[0]), int(lines[-1]))
    for first, end, line, end_line in imprint.functions.tolist() or [whole]:
        function = imprint.part(first, end)
        for entry in _nearest(function, index):
            if rewrite := entry.rewrite:
                draws = draws_in(function, rewrite.forks) if rewrite.forks else ()
                yield Candidate(entry, line, end_line, sample_of(rewrite, draws))
