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
    """A fork counts if the text has just one of its options, no matter which."""
    lines = dict(zip(signs.words(text).tolist(), text.tokens["line"].tolist(), strict=True))
    shown = ([sign for sign in (f.drawn, *f.rivals) if sign and sign in lines] for f in forks)
    return tuple(
        Draw(lines[own[0]], own[0] == fork.drawn, fork.surprise / STEPS_A_BIT)
        for fork, own in zip(forks, shown, strict=True)
        if len(own) == 1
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
