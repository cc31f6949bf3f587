"""One run of `codemark mark`."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.carriers.reader import read_carriers
from codemark.config import Config
from codemark.errors import CodemarkError
from codemark.gate.detection import detect_test_command, project_environment
from codemark.gate.gate import Gate
from codemark.gate.process import child_environment
from codemark.gate.record import Record
from codemark.gate.scratch import scratch_copy
from codemark.gate.suite import NoTests, Suite
from codemark.guided.marker import Proposal
from codemark.keys import KEY_VARIABLE, Key
from codemark.languages import rule_names
from codemark.marking import saving
from codemark.marking.guiding import guide
from codemark.marking.jobs import FileJob
from codemark.marking.results import LeftAlone, MarkedFile, MarkResult
from codemark.marking.selection import Selection
from codemark.models.choice import ModelChoice
from codemark.progress import Progress
from codemark.signal.space import SCHEME, UNTAGGED, Signal
from codemark.tags import advice, copies, ledger
from codemark.tags.frequencies import normalised
from codemark.textfile import TextFile
from codemark.verifying.scan import Scan


@dataclass(frozen=True)
class Request:
    root: Path
    paths: Sequence[Path]
    key: Key
    config: Config
    tag: str | None = None
    run_tests: bool = True
    output: Path | None = None
    check: bool = False
    diff: bool = False
    force: bool = False
    named: bool = True
    """False for paths that git listed: every default exclusion then applies to them."""
    offered: frozenset[str] = frozenset()
    """Digests of the units as the hook marked them in an earlier attempt at this commit."""


def shown(path: Path) -> str:
    """A path as the user would type it."""
    here = Path.cwd().resolve()
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()


def _validate(request: Request) -> None:
    config, key = request.config, request.key
    if config.key_fingerprint not in (None, key.fingerprint):
        raise CodemarkError(
            f"the key (fingerprint {key.fingerprint[:16]}) does not match this project's "
            f"({str(config.key_fingerprint)[:16]}); unset {KEY_VARIABLE}, or set it to the "
            "project's key"
        )
    if config.disable and (unknown := sorted(set(config.disable) - rule_names())):
        known = ", ".join(sorted(rule_names()))
        raise CodemarkError(f"disable: there is no rule {unknown[0]!r}; choose from {known}")
    if request.output:
        saving.check_output_folder(request.output, request.root, list(request.paths))


@contextlib.contextmanager
def _open_gate(
    request: Request, selection: Selection, files: list[FileJob], progress: Progress
) -> Iterator[Gate]:
    config, paths = request.config, [file.path for file in files]
    environment = project_environment(request.root, child_environment(request.key))
    command = config.test_command if request.run_tests else None
    if request.run_tests and command is None:
        command = detect_test_command(request.root, selection.project_files, paths, environment)
    with contextlib.ExitStack() as stack:
        scratch = suite = None
        if command or config.format_command:
            copy = scratch_copy(request.root, paths, environment, selection.left_out)
            scratch = stack.enter_context(copy)
        if scratch and command:
            progress.stage("Running the tests on the untouched code")
            with contextlib.suppress(NoTests):
                candidate = Suite(scratch, command, config.test_timeout)
                originals = {file.path: file.text.raw for file in files}
                candidate.baseline(originals, detected=config.test_command is None)
                suite = candidate
        if suite is None and config.mode == "rewrite":
            from codemark.rewrite.stage import allow_untested

            allow_untested(files, request, progress)
        if suite is None:
            why = "no tests were found" if request.run_tests else "tests are switched off"
            progress.notice(f"{why}, so only static checks ran")
        elif unseen := [shown(path) for path in paths if path not in suite.loaded]:
            listed = ", ".join(unseen[:3]) + f" and {len(unseen) - 3} more" * (len(unseen) > 3)
            progress.notice(f"the tests never load {listed}, so only static checks ran there")
        yield Gate(files, config, scratch, suite)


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
    )


def scan_of(files: Sequence[FileJob], contents: Mapping[Path, bytes]) -> Scan:
    """The carriers of the files, with these contents in place of their own."""
    sources = (TextFile.decode(contents.get(file.path, file.text.raw)).source for file in files)
    pairs = zip(files, sources, strict=True)
    return Scan([read_carriers(text, file.language.language).distinct() for file, text in pairs])


def _results(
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
        for doubt in advice.doubts(scan, signal, tags):
            progress.notice(doubt)
    finding = scan.weigh(scan.positions(signal.permutation), signal.frequency)
    results = [
        _file_result(request, file, contents[file.path], round(evidence.log10_p, 3), suite)
        for file, evidence in zip(files, finding.files, strict=True)
    ]
    results += [MarkedFile(shown(p), "skipped", reason) for p, reason in selection.skipped.items()]
    return round(finding.log10_p, 3), tuple(sorted(results, key=lambda result: result.path))


def select(request: Request, record: str | None = None) -> tuple[Signal, Selection]:
    """The signal to write, and the units that lack it. `record` stands in for that file."""
    _validate(request)
    root, key = request.root, request.key
    frequency = UNTAGGED if request.tag is None else ledger.claim(root, key, request.tag)
    left_out = copies.remembered(root) + ([request.output] if request.output else [])
    recorded = Record(root, key, frequency, record)
    selection = Selection(root, request.config, recorded, left_out, request.force)
    for path in request.paths:
        selection.add(path, named=request.named)
    return Signal(key, frequency, request.config.family), selection


def _give_way(files: Sequence[FileJob], gate: Gate, record: Record, request: Request) -> None:
    """Keep a form that a linter has changed back, or the two hooks would take turns for ever."""
    undone = [
        (job, Proposal(job.original))
        for file in files
        for job in file.pending
        if job.changed and not job.accepted.renames
        if record.digest(job.accepted.text, file.language.language.scanner) in request.offered
    ]
    gate.admit(undone, lambda: None)


def _save(request: Request, selection: Selection, contents: Mapping[Path, bytes]) -> None:
    if request.tag:  # First, so that no copy exists that the ledger does not know of.
        ledger.enter(request.root, request.key, request.tag)
    if request.output:
        if request.tag:
            copies.remember(request.root, request.output)
        saving.write_copy(selection, contents, request.output)
    elif request.config.strength > 0:
        saving.write_in_place(selection, contents)


def run(request: Request, progress: Progress) -> MarkResult:
    config, key = request.config, request.key
    progress.stage("Reading")
    signal, selection = select(request)
    contents = {file.path: file.text.raw for file in selection.files}
    model = ModelChoice(config, [file.text.source for file in selection.files], progress.notice)
    suite = None
    if request.diff or not request.check:
        selection.survey()
        if files := [file for file in selection.files if file.open_units]:
            with _open_gate(request, selection, files, progress) as gate:
                progress.stage("Loading the model")
                model.prepare()
                if config.mode == "rewrite":
                    from codemark.rewrite.stage import rewrite

                    rewrite(files, gate, signal, model, request, progress)
                guide(files, gate, signal, model, config, progress)
                if request.offered:
                    _give_way(files, gate, selection.record, request)
                contents |= gate.contents()
                suite = gate.suite
        if not request.diff:
            _save(request, selection, contents)

    log10_p, results = _results(request, selection, contents, signal, suite, progress)
    return MarkResult(
        scheme=SCHEME,
        key_fingerprint=key.fingerprint,
        model=None if request.check and not request.diff else model.name,
        mode=config.mode,
        tag=request.tag and normalised(request.tag),
        test_command=suite.command if suite else None,
        log10_p=log10_p,
        files=results,
    )


def resolve(paths: Sequence[str | os.PathLike[str]]) -> list[Path]:
    if not paths:
        raise CodemarkError("nothing to mark; name a file or a folder")
    for path in paths:
        if not os.path.exists(path):
            raise CodemarkError(f"{os.fspath(path)} does not exist; check the path")
    return [Path(path).resolve() for path in paths]
