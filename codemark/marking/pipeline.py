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


def _results(
    request: Request,
    selection: Selection,
    contents: Mapping[Path, bytes],
    signal: Signal,
    suite: Suite | None,
) -> tuple[float, tuple[MarkedFile, ...]]:
    files = selection.files
    sources = [TextFile.decode(contents[file.path]).source for file in files]
    scan = Scan(
        [
            read_carriers(s, f.language.language).distinct()
            for f, s in zip(files, sources, strict=True)
        ]
    )
    finding = scan.weigh(scan.positions(signal.permutation), signal.frequency)
    results = [
        _file_result(request, file, contents[file.path], round(evidence.log10_p, 3), suite)
        for file, evidence in zip(files, finding.files, strict=True)
    ]
    results += [MarkedFile(shown(p), "skipped", reason) for p, reason in selection.skipped.items()]
    return round(finding.log10_p, 3), tuple(sorted(results, key=lambda result: result.path))


def run(request: Request, progress: Progress) -> MarkResult:
    _validate(request)
    config, key = request.config, request.key
    signal = Signal(key, UNTAGGED, config.family)
    record = Record(request.root, key, signal.frequency)
    left_out = [request.output] if request.output else []
    selection = Selection(request.root, config, record, left_out, request.force)
    progress.stage("Reading")
    for path in request.paths:
        selection.add(path)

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
                contents |= gate.contents()
                suite = gate.suite
        if request.output and not request.diff:
            saving.write_copy(selection, contents, request.output)
        elif not request.diff and config.strength > 0:
            saving.write_in_place(selection, contents)

    log10_p, results = _results(request, selection, contents, signal, suite)
    return MarkResult(
        scheme=SCHEME,
        key_fingerprint=key.fingerprint,
        model=None if request.check and not request.diff else model.name,
        mode=config.mode,
        tag=request.tag,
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
