"""From the marked files to the result that is reported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from codemark.base.progress import Progress
from codemark.base.textfile import TextFile
from codemark.evidence.scan import Scan
from codemark.gate.jobs import FileJob
from codemark.gate.suite import Suite
from codemark.marking import advice, saving
from codemark.marking.request import Request
from codemark.marking.results import Dropped, LeftAlone, MarkedFile
from codemark.marking.selection import Selection
from codemark.project import ledger
from codemark.project.discovery import shown
from codemark.scheme.reader import read_carriers
from codemark.scheme.space import Signal


def _file_result(
    request: Request, file: FileJob, data: bytes, log10_p: float, suite: Suite | None
) -> MarkedFile:
    changed = data != file.text.raw
    unmarked = len(file.pending) if request.check else 0
    reason = None
    if unmarked:
        reason = f"{unmarked} unmarked: " + ", ".join(job.unit.name for job in file.pending[:5])
    elif not changed:
        reason = "nothing could be changed" if file.pending else "nothing new to mark"
    name = file.path.relative_to(request.root).as_posix()
    return MarkedFile(
        path=shown(file.path),
        status="marked" if changed else "unchanged",
        reason=reason,
        log10_p=log10_p,
        units_changed=sum(job.changed for job in file.pending),
        units_rewritten=sum(job.accepted.rewritten for job in file.pending),
        units_unmarked=unmarked,
        tested=suite is not None and file.path in suite.loaded,
        left_alone=tuple(
            LeftAlone(job.unit.name, job.unit.line, job.left_alone)
            for job in file.pending
            if job.left_alone
        ),
        diff=saving.unified_diff(file, data, name) if request.diff and changed else None,
        choices=sum(job.listed for job in file.pending),
        dropped=tuple(
            Dropped(job.unit.name, job.unit.line, edit, why)
            for job in file.pending
            for edit, why in job.dropped
        ),
    )


def scan_of(files: Sequence[FileJob], contents: Mapping[Path, bytes]) -> Scan:
    """The carriers of the files, with these contents in place of their own."""
    sources = (TextFile.decode(contents.get(file.path, file.text.raw)).source for file in files)
    pairs = zip(files, sources, strict=True)
    return Scan([read_carriers(text, file.language.reader).distinct() for file, text in pairs])


def results_of(
    request: Request,
    selection: Selection,
    contents: Mapping[Path, bytes],
    signal: Signal,
    suite: Suite | None,
    progress: Progress,
) -> tuple[float, tuple[MarkedFile, ...]]:
    files = selection.files
    scan = scan_of(files, contents)
    if request.tag and request.output:
        tags = ledger.known_tags(request.root, request.key, [request.tag])
        choices = sum(job.listed for file in files for job in file.pending)
        for doubt in advice.doubts(scan, signal, tags, choices):
            progress.notice(doubt)
    finding = scan.weigh(scan.positions(signal.permutation), signal.frequency)
    results = [
        _file_result(request, file, contents[file.path], round(evidence.log10_p, 3), suite)
        for file, evidence in zip(files, finding.files, strict=True)
    ]
    results += [
        MarkedFile(shown(path), "skipped", reason, failed=path in selection.failed)
        for path, reason in selection.skipped.items()
    ]
    return round(finding.log10_p, 3), tuple(sorted(results, key=lambda result: result.path))
