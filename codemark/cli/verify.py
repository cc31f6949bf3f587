"""`codemark verify`."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any, write_atomically
from codemark.cli.arguments import add_trust, count, probability
from codemark.cli.terminal import TerminalProgress, print_json
from codemark.project.keys import read_key
from codemark.verifying import workers
from codemark.verifying.urls import without_credentials

if TYPE_CHECKING:
    from codemark.verifying.results import VerifyResult


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("targets", nargs="*", metavar="TARGET", help="a file, folder, archive, git URL[#REF] or -")
    add("--targets-from", type=Path, metavar="FILE", help="more targets, one to a line")
    add("--ref", action="append", default=[], help="read this branch, tag or commit; repeatable")
    add("--history", action="store_true", help="read every commit, to find code since deleted")
    add("--alpha", type=probability, default=1e-6, metavar="P", help="default: 1e-6")
    add("--tag", action="append", default=[], metavar="T", help="also try this tag; repeatable")
    add("--fixed-tag", action="append", default=[], metavar="T", help="a --tag chosen beforehand")
    add("--extract", action="store_true", help="try every frequency, for a tag that is unknown")
    add("--key-file", action="append", default=[], type=Path, metavar="FILE", help="repeatable")
    registry = parser.add_mutually_exclusive_group().add_argument
    registry(
        "--registry",
        type=Path,
        metavar="PATH",
        help="use this project's, and not the present one's",
    )
    registry("--blind", action="store_true", help="use no registry")
    add("--copies", action="store_true", help="exit with 0 for a located copy too")
    add("--accept", action="store_true", help="add the copies that are found to the baseline")
    add_trust(parser)
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=count, metavar="N", help="processes that read (default: one a core)")
    where("--scheduler", metavar="ADDRESS", help="read on this Dask cluster")
    add("--no-cache", action="store_true", help="neither use nor keep what earlier scans read")
    add("--json", action="store_true", help="print the result as JSON")
    add("--html", type=Path, metavar="FILE", help="also write a self-contained report")
    add("--sarif", type=Path, metavar="FILE", help="also write SARIF 2.1.0, for code scanning")


def _listed_targets(path: Path) -> list[str]:
    lines = map(str.strip, decode_any(path.read_bytes()).split("\n"))
    return [line for line in lines if line and not line.startswith("#")]


def _command(arguments: argparse.Namespace, targets: list[str]) -> str:
    """What repeats the result, given the same keys."""
    words = ["codemark", "verify", f"--alpha={arguments.alpha!r}"]
    words += [f"--{flag}={value}" for flag in ("tag", "ref") for value in getattr(arguments, flag)]
    words += [f"--fixed-tag={tag}" for tag in arguments.fixed_tag]
    words += [f"--{flag}" for flag in ("history", "extract", "blind") if getattr(arguments, flag)]
    words += [f"--key-file=KEY{number}" for number, _ in enumerate(arguments.key_file, 1)]
    words += ["--registry=REGISTRY"] * bool(arguments.registry)
    words += [f"--trust=CERTIFICATE{number}" for number, _ in enumerate(arguments.trust, 1)]
    paths = (f"./{name}" if name.startswith("-") and name != "-" else name for name in targets)
    return shlex.join([*words, *map(without_credentials, paths)])


def _check_outputs(paths: list[Path], targets: list[str]) -> None:
    for path in paths:
        if path.is_dir() or not os.access(path.parent, os.W_OK):
            raise CodemarkError(f"cannot write {path}; name a file in a folder that exists")
        if any(path.resolve() == Path(target).resolve() for target in targets):
            raise CodemarkError(f"the report would replace the target {path}; give it another name")
    if len({path.resolve() for path in paths}) < len(paths):
        raise CodemarkError("--html and --sarif name the same file; give each its own")


def _write(path: Path, text: str) -> None:
    # A link of that name may have been left by the suspect, to have its target replaced.
    if path.is_symlink():
        path.unlink()
    write_atomically(path, text.encode())


@contextlib.contextmanager
def _lasting() -> Iterator[None]:
    """What imports make is never garbage, so no collection need look at it, now or at the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def report(arguments: argparse.Namespace) -> VerifyResult:
    """Search, and print and write what was asked for."""
    targets = list(arguments.targets)
    if arguments.targets_from:
        targets += _listed_targets(arguments.targets_from)
    elif not targets and sys.stdin and not sys.stdin.isatty() and sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        targets = ["-"]
    if arguments.accept and "-" in targets:
        raise CodemarkError("--accept knows a copy by its path; save the text to a file first")
    page, sarif = arguments.html, arguments.sarif
    _check_outputs([path for path in (page, sarif) if path], targets)
    if targets and not arguments.scheduler:
        # This process needs a core for its own imports, and the cache may leave nothing to read.
        many = any(map(os.path.isdir, targets)) and workers.cores() > 2
        workers.warm_up(min(arguments.jobs or 2, 2) if many else 1)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin on workers' cores.

    with _lasting():
        from codemark.verifying import pipeline

    request = pipeline.Request(
        targets,
        [read_key(path) for path in arguments.key_file],
        arguments.alpha,
        arguments.tag,
        arguments.extract,
        refs=arguments.ref,
        history=arguments.history,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        keep_text=bool(page) or not arguments.json,
        fixed_tags=arguments.fixed_tag,
        registry=arguments.registry,
        blind=arguments.blind,
        accept=arguments.accept,
        trust=arguments.trust,
        cached=not arguments.no_cache,
    )
    with TerminalProgress() as progress:
        examination = pipeline.run(request, progress)
    if page:
        from codemark.reports.page import render

        _write(page, render(examination, _command(arguments, targets)))
    if sarif:
        from codemark.reports.sarif import log

        _write(sarif, log(examination))
    if arguments.json:
        print_json(examination.result)
    else:
        from codemark.reports.summary import summary

        print(summary(examination))
    return examination.result


def run(arguments: argparse.Namespace) -> int:
    result = report(arguments)
    is_found = result.verdict == "marked" or (arguments.copies and result.copies)
    return int(not (is_found or arguments.accept))
