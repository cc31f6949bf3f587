"""A file and its units on their way through the pipeline."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from codemark.base.textfile import TextFile
from codemark.languages.edits import Style, Unit, apply_edits
from codemark.languages.markable import Markable
from codemark.registry.entries import Rewrite


@dataclass(frozen=True, eq=False)
class Step:
    """One edit among a proposal's, which can be left out without losing the others."""

    rule: str
    what: str
    """As the user is told, such as "idx → index"."""
    redo: Callable[[bytes], bytes]
    """Makes the edit in any version of the unit that still has its place. Others stay the same."""


@dataclass(frozen=True)
class Proposal:
    """A new text for a unit."""

    text: bytes
    rewritten: bool = False
    steps: tuple[Step, ...] = ()
    """What led here from the unit's accepted text. Without any, it stands or falls as one."""

    def then(self, steps: Iterable[Step]) -> Proposal:
        """This text after more edits. `job.accepted.then(some)` is a proposal without the rest."""
        text, done = self.text, []
        for step in steps:
            if (edited := step.redo(text)) != text:
                text = edited
                done.append(step)
        return Proposal(text, self.rewritten, tuple(done))

    def after(self, text: bytes, steps: Iterable[Step]) -> Proposal:
        """With further steps, which have led to that text."""
        return Proposal(text, self.rewritten, (*self.steps, *steps))


@dataclass(eq=False)
class UnitJob:
    file: FileJob
    unit: Unit
    accepted: Proposal
    """The latest text that passed the gate. At first, the original."""
    left_alone: str | None = None
    dropped: list[tuple[str, str]] = field(default_factory=list)
    """Each edit that the gate refused, and why."""
    rewrite: bytes | None = None
    """What rewrite mode left, if it changed the unit."""
    drawn: Rewrite | None = None
    """For the registry, if the model was asked."""
    placed: frozenset[int] = frozenset()
    """The `tokens` carriers that the key chose in the rewrite."""
    listed: int = 0
    """How many choices the registry has for it."""

    @property
    def original(self) -> bytes:
        return self.unit.text(self.file.text.source)

    @property
    def base(self) -> bytes:
        """What guided marking starts from, and lists the choices of."""
        return self.rewrite or self.original

    @property
    def changed(self) -> bool:
        return self.accepted.text != self.original


Change = tuple[UnitJob, Proposal]


@dataclass(eq=False)
class FileJob:
    path: Path
    text: TextFile
    language: Markable
    pending: list[UnitJob] = field(default_factory=list)
    """The units that are missing from the record."""
    style: Style = field(default_factory=Style)

    def source(self, trial: Mapping[UnitJob, Proposal] | None = None) -> bytes:
        """The file with its accepted changes, and those on trial."""
        edits = [job.unit.edit((trial or {}).get(job, job.accepted).text) for job in self.pending]
        return apply_edits(self.text.source, edits)

    def base(self) -> tuple[bytes, dict[Unit, UnitJob]]:
        """The file as guided marking finds it, and where the pending units are in that."""
        source = self.source({job: Proposal(job.base) for job in self.pending})
        jobs = {job.unit: job for job in self.pending}
        if source == self.text.source:
            return source, jobs
        pairs = zip(*map(self.language.units, (self.text.source, source)), strict=True)
        return source, {moved: jobs[unit] for unit, moved in pairs if unit in jobs}

    @functools.cached_property
    def open_units(self) -> list[UnitJob]:
        """The pending units that nothing forbids changing."""
        return [job for job in self.pending if job.left_alone is None]
