"""What a run adds to the registry.

A list of choices must not depend on the key. But where the key has shaped a unit before, it has
also shaped which names and forms are on offer there: an option that lost may be missing now. So
such a unit lists only the choices that look the same from each of their options, and a copy is
weighed at the others by the unit's earlier entries.

A rewrite depends on the key only through `tokens` carriers and its sampler's draws, which no choice
has among its lots. So its own choices can be listed like those of an original.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from codemark.gate.jobs import FileJob, UnitJob
from codemark.guided import synonyms
from codemark.languages.edits import Unit
from codemark.languages.optout import OPTED_OUT
from codemark.project.record import Record
from codemark.registry.describing import Describer
from codemark.registry.entries import Choice, Entry, State
from codemark.registry.outline import Piece
from codemark.registry.store import Registry

_RESEMBLES = 0.5


def piece_of(unit: Unit) -> Piece:
    return Piece(unit.name, unit.start, unit.end, unit.line)


def _symmetric(choices: Sequence[Choice]) -> list[Choice]:
    return [c for c in choices if c.ballot.private and c.rule != synonyms.RULE]


class Listing:
    def __init__(self, root: Path, registry: Registry, record: Record) -> None:
        """Raises CodemarkError if the registry is damaged: make it before anything is written."""
        self._root, self._record = root, record
        self._marked = [entry for entry in registry.entries() if entry.state == State.MARKED]
        self._paths = {entry.path for entry in self._marked}
        self._names = {(entry.path, entry.name) for entry in self._marked}
        self.registry = registry

    def _resembling(self, fresh: Sequence[Entry]) -> set[Entry]:
        """Those that may be edited or moved versions of marked units."""
        found = {entry for entry in fresh if (entry.path, entry.name) in self._names}
        if not (self._marked and (rest := [entry for entry in fresh if entry not in found])):
            return found
        grams = np.concatenate([entry.grams for entry in self._marked])
        owners = np.repeat(np.arange(len(self._marked)), [len(e.grams) for e in self._marked])
        wanted = np.flatnonzero(np.isin(grams, np.concatenate([entry.grams for entry in rest])))
        order = wanted[grams[wanted].argsort()]
        grams, owners = grams[order], owners[order]
        for entry in rest:
            spans = zip(
                *(grams.searchsorted(entry.grams, s) for s in ("left", "right")), strict=True
            )
            shared = np.bincount(np.concatenate([owners[low:high] for low, high in spans]))
            if shared.max(initial=0) >= _RESEMBLES * len(entry.grams):
                found.add(entry)
        return found

    def entries(
        self,
        files: Sequence[FileJob],
        choices: Callable[[UnitJob], list[Choice]],
        *,
        in_place: bool,
        marked_before: bool,
    ) -> Iterator[Entry]:
        """`marked_before` says that the files show this key's mark, whatever the record says."""
        state = State.MARKED if in_place else State.COPIED
        found: dict[Entry, tuple[UnitJob, bool]] = {}
        for file in (
            file for file in files if file.pending and file.language.reader.name != "prose"
        ):
            path, reader = file.path.relative_to(self._root).as_posix(), file.language.reader
            source, jobs = file.base()
            describer = Describer(path, source, reader)
            is_unlisted = self._record.lists(file.path) and path not in self._paths
            for unit in file.language.units(source):
                if unit in jobs and (entry := describer.entry(piece_of(unit), state)):
                    entry = (
                        entry if jobs[unit].rewrite else replace(entry, rewrite=jobs[unit].drawn)
                    )
                    found[entry] = jobs[unit], is_unlisted or marked_before
                elif is_unlisted and unit.frozen != OPTED_OUT:
                    yield from filter(None, [describer.entry(piece_of(unit), State.MARKED)])
            if rewritten := [job for job in file.pending if job.rewrite]:
                before = Describer(path, file.text.source, reader)
                for job in rewritten:
                    if entry := before.entry(piece_of(job.unit), state):
                        yield replace(entry, rewrite=job.drawn)
        resembling = self._resembling(list(found)) if self._record.digests else set()
        for entry, (job, is_shaped) in found.items():
            listed = _symmetric(choices(job)) if is_shaped or entry in resembling else choices(job)
            job.listed = len(listed)
            yield entry.listing(listed)
