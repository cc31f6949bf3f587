"""Which files are marked, how strongly, and what has changed since. For `codemark status`."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from typing import Literal

from codemark.base.errors import CodemarkError
from codemark.marking import pipeline
from codemark.marking.outcome import scan_of
from codemark.marking.request import Request
from codemark.project.discovery import SkippedFile, shown
from codemark.project.git.branches import current_branch, is_release
from codemark.project.git.provenance import Provenance, first_recorded
from codemark.project.git.repository import Repository
from codemark.project.ledger import known_tags
from codemark.scheme.space import SCHEME

State = Literal["marked", "changed", "unmarked"]


@dataclass(frozen=True)
class UnmarkedUnit:
    name: str
    line: int


@dataclass(frozen=True)
class FileStatus:
    path: str
    state: State
    """A file has changed if it was marked once, and has units that are not in the record."""
    log10_p: float
    unmarked: tuple[UnmarkedUnit, ...]


@dataclass(frozen=True)
class Status:
    """The field names are those of `status --json`."""

    scheme: int
    key_fingerprint: str
    key_recorded: Provenance | None
    branch: str | None
    release_branch: bool
    tags: tuple[str, ...]
    log10_p: float
    files: tuple[FileStatus, ...]
    skipped: tuple[SkippedFile, ...]


def status(request: Request) -> Status:
    signal, selection = pipeline.select(replace(request, check=True))
    scan = scan_of(selection.files, {})
    finding = scan.weigh(scan.positions(signal.permutation), signal.frequency)
    files = []
    for file, evidence in zip(selection.files, finding.files, strict=True):
        units = tuple(UnmarkedUnit(job.unit.name, job.unit.line) for job in file.pending)
        if units or file.path in selection.recorded:
            known = file.path in selection.recorded or selection.record.lists(file.path)
            state: State = "marked" if not units else "changed" if known else "unmarked"
            files.append(FileStatus(shown(file.path), state, round(evidence.log10_p, 3), units))
    branch = None
    with contextlib.suppress(CodemarkError):
        branch = current_branch(Repository(request.root))
    return Status(
        scheme=SCHEME,
        key_fingerprint=request.key.fingerprint,
        key_recorded=first_recorded(request.root, request.key.fingerprint),
        branch=branch,
        release_branch=is_release([branch] if branch else [], request.config),
        tags=tuple(known_tags(request.root, request.key, ())),
        log10_p=round(finding.log10_p, 3),
        files=tuple(files),
        skipped=tuple(SkippedFile(shown(p), why) for p, why in sorted(selection.skipped.items())),
    )
