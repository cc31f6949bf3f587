"""`codemark mark`."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from codemark.base.errors import CodemarkError
from codemark.base.phrases import counted, inert, p_value
from codemark.cli.terminal import TerminalProgress, print_diff, print_json
from codemark.marking import pipeline
from codemark.marking.request import Request
from codemark.marking.results import MarkedFile, MarkResult
from codemark.project.config import find_root, load_config
from codemark.project.discovery import LEFT_OUT_BY_DEFAULT, resolve
from codemark.project.git import changes
from codemark.project.git.repository import Repository
from codemark.project.keys import find_key, read_key
from codemark.reports.colours import paint

_SETTINGS = (
    "model device mode strength family test_command test_timeout format_command rename_parameters"
    " rounds candidates prose profile endpoint time_budget"
)
_FILES_SHOWN = 5


def strength_of(log10_p: float) -> tuple[str, str | None]:
    """A word for a file's evidence, and its colour."""
    if log10_p <= -6:
        return "strong", "green"
    return ("suggestive", "yellow") if log10_p <= -3 else ("weak alone", "dim")


def _file_line(file: MarkedFile, width: int, colours: bool) -> str:
    word, colour = strength_of(file.log10_p or 0.0)
    changed = counted(file.units_changed, "function")
    rewritten = f" ({file.units_rewritten} rewritten)" if file.units_rewritten else ""
    evidence = f"p = {p_value(file.log10_p or 0.0):<7} {paint(word, colour if colours else None)}"
    return f"  {inert(file.path):<{width}}  {changed:>14}  {evidence}{rewritten}"


def unusual_lines(files: Iterable[tuple[str, str]], label: str) -> list[str]:
    """A line for each reason that is not a matter of course, with its first few files."""
    by_reason: dict[str, list[str]] = {}
    for path, reason in files:
        if reason not in LEFT_OUT_BY_DEFAULT:
            by_reason.setdefault(reason, []).append(path)
    lines = []
    for reason, paths in by_reason.items():
        more = f" and {len(paths) - _FILES_SHOWN:,} more" * (len(paths) > _FILES_SHOWN)
        lines.append(inert(f"{label}: {', '.join(paths[:_FILES_SHOWN])}{more}: {reason}"))
    return lines


def skipped_lines(files: Iterable[tuple[str, str]]) -> list[str]:
    """Files with their reasons. Those left out as a matter of course are only counted."""
    lines = unusual_lines(files := list(files), "  skipped")
    routine: Counter[str] = Counter()
    for _, reason in files:
        if reason in LEFT_OUT_BY_DEFAULT:
            routine[reason.removeprefix("a ").split()[0]] += 1
    if routine:
        lines.append("  left out: " + ", ".join(f"{n} {kind}" for kind, n in routine.items()))
    return lines


def print_summary(result: MarkResult, verb: str, stream: TextIO) -> None:
    marked = [file for file in result.files if file.status == "marked"]
    width = min(max((len(file.path) for file in marked), default=0), 60)
    lines = [_file_line(file, width, stream is sys.stdout) for file in marked]
    for file in result.files:
        for unit in file.left_alone:
            lines.append(inert(f"  left alone: {file.path}:{unit.line} {unit.name}: {unit.reason}"))
        for edit in file.dropped:
            place = f"{file.path}:{edit.line} {edit.name}"
            lines.append(inert(f"  dropped: {place}: {edit.edit}: {edit.reason}"))
    lines += skipped_lines((f.path, str(f.reason)) for f in result.files if f.status == "skipped")
    if marked:
        units = counted(sum(file.units_changed for file in marked), "function")
        gate = "the tests pass" if any(file.tested for file in marked) else "static checks only"
        model = inert(result.model)
        lines.append(f"{verb} {units} in {counted(len(marked), 'file')} with {model}; {gate}.")
    else:
        lines.append("Nothing was changed.")
    if any(file.status != "skipped" for file in result.files):
        lines.append(f"Evidence in these files together: p = {p_value(result.log10_p)}")
    if choices := sum(file.choices for file in result.files):
        listed = counted(choices, "choice")
        lines.append(f"That is by the key alone. The registry gained {listed}, to weigh snippets.")
    print("\n".join(lines), file=stream)


def print_unmarked(result: MarkResult) -> None:
    unmarked = [file for file in result.files if file.units_unmarked]
    skipped = [(file.path, str(file.reason)) for file in result.files if file.status == "skipped"]
    lines = [inert(f"  {file.path}: {file.reason}") for file in unmarked] + skipped_lines(skipped)
    if unmarked:
        units = counted(sum(file.units_unmarked for file in unmarked), "function")
        lines.append(f"{units} not marked yet; run `codemark mark`.")
    elif unchecked := sum(reason not in LEFT_OUT_BY_DEFAULT for _, reason in skipped):
        checked = len(result.files) - len(skipped)
        some = (
            f"Nothing is unmarked in {counted(checked, 'file')}; {unchecked:,} more went unchecked."
        )
        lines.append(some if checked else "Nothing was checked.")
    else:
        lines.append("All code is marked.")
    print("\n".join(lines))


def raise_if_unsaved(result: MarkResult) -> None:
    if failed := [file for file in result.files if file.failed]:
        files = counted(len(failed), "file")
        raise CodemarkError(
            f"{files} stayed unmarked, such as {failed[0].path}: {failed[0].reason}"
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="files and folders of one project")
    changed = parser.add_mutually_exclusive_group().add_argument
    changed("--staged", action="store_true", help="only the files that are staged in git")
    changed("--since", metavar="REF", help="only the files changed since this commit or branch")
    add("--model", metavar="M", help="a Hugging Face name, a folder, a GGUF file, or builtin")
    add("--endpoint", metavar="URL", help="a server that runs the model")
    add("--device", help="cpu, cuda or mps (default: the best there is)")
    add("--mode", choices=("guided", "rewrite"), help="default: guided")
    add("--profile", choices=("plain", "dense"), help="how far edits go (default: plain)")
    add("--strength", type=float, metavar="K", help="the perturbation's size (default: 4)")
    add("--family", choices=("fourier", "square"), help="the perturbation's shape")
    add("--tag", metavar="T", help="a recipient or release that this copy can be traced to")
    tests = parser.add_mutually_exclusive_group().add_argument
    tests("--test-command", metavar="CMD", help="run at the root of a scratch copy")
    tests("--no-tests", action="store_true", help="rely on static checks alone")
    add("--test-timeout", type=float, metavar="SECONDS", help="for one run of the tests")
    add("--check-command", action="append", default=[], metavar="CMD", help="must find nothing new")
    add("--format-command", metavar="CMD", help="run on the changed files before the tests")
    add("--exclude", action="append", default=[], metavar="GLOB", help="leave these files out")
    add("--disable", action="append", default=[], metavar="RULE", help="never apply this rule")
    add("--rename-parameters", action="store_true", default=None, help="see docs/marking.md")
    add("--rounds", type=int, metavar="N", help="rounds of Reflexion in rewrite mode (default: 3)")
    add("--candidates", type=int, metavar="N", help="rewrites sampled per unit and round")
    add("--time-budget", type=float, metavar="SECONDS", help="for the model's work")
    add("--prose", action="store_true", default=None, help="also rewrite Markdown, reST and text")
    add("--force", action="store_true", help="also mark units that are in the record")
    add("--output", type=Path, metavar="DIR", help="write a marked copy, and change nothing here")
    add("--check", action="store_true", help="write nothing; exit 1 if any code is unmarked")
    add("--diff", action="store_true", help="write nothing; print the changes")
    add("--key-file", type=Path, metavar="FILE", help="read the key from this file")
    add("--json", action="store_true", help="print the result as JSON")


def _changed(root: Path, within: list[Path], since: str | None) -> list[Path]:
    repository = Repository(root)
    found = (
        changes.staged(repository) if since is None else changes.changed_since(repository, since)
    )
    return [path for path in found if any(map(path.is_relative_to, within))]


def run(arguments: argparse.Namespace) -> int:
    from_git = arguments.staged or arguments.since is not None
    if from_git and arguments.output:
        raise CodemarkError("--output makes a whole copy; leave out --staged and --since")
    paths = resolve(arguments.paths or ([find_root(Path.cwd())] if from_git else []))
    root = find_root(paths[0])
    if from_git:
        paths = _changed(root, paths, arguments.since)
    config = load_config(root)
    flags = {name: getattr(arguments, name) for name in _SETTINGS.split()}
    flags["exclude"] = [*config.exclude, *arguments.exclude]
    flags["disable"] = [*config.disable, *arguments.disable]
    flags["check_commands"] = [*config.check_commands, *arguments.check_command]
    config = config.updated(flags, "command line")
    request = Request(
        root,
        paths,
        read_key(arguments.key_file) if arguments.key_file else find_key(config.key_fingerprint),
        config,
        tag=arguments.tag,
        run_tests=not arguments.no_tests,
        output=arguments.output.resolve() if arguments.output else None,
        check=arguments.check,
        diff=arguments.diff,
        force=arguments.force,
        named=not from_git,
        endpoint_is_named=arguments.endpoint is not None,
    )
    with TerminalProgress() as progress:
        result = pipeline.run(request, progress)
    if arguments.json:
        print_json(result)
    elif arguments.diff:
        for file in result.files:
            if file.diff:
                print_diff(file.diff)
        print_summary(result, "Would mark", sys.stderr)
    elif arguments.check:
        print_unmarked(result)
    else:
        print_summary(result, "Marked", sys.stdout)
    raise_if_unsaved(result)
    return int(any(file.units_unmarked for file in result.files))
