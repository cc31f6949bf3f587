"""`codemark mark`."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from typing import TextIO

from codemark.cli.terminal import (
    TerminalProgress,
    counted,
    inert,
    p_value,
    paint,
    print_diff,
    print_json,
)
from codemark.config import find_root, load_config
from codemark.keys import find_key, read_key
from codemark.marking import pipeline
from codemark.marking.results import MarkedFile, MarkResult

_SETTINGS = (
    "model device mode strength family test_command test_timeout format_command rename_parameters"
)
_BY_DEFAULT = ("a test", "vendored", "generated", "excluded by the configuration")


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


def print_summary(result: MarkResult, verb: str, stream: TextIO) -> None:
    marked = [file for file in result.files if file.status == "marked"]
    width = min(max((len(file.path) for file in marked), default=0), 60)
    lines = [_file_line(file, width, stream is sys.stdout) for file in marked]
    routine: Counter[str] = Counter()
    for file in result.files:
        for unit in file.left_alone:
            lines.append(inert(f"  left alone: {file.path}:{unit.line} {unit.name}: {unit.reason}"))
        if file.status == "skipped" and file.reason in _BY_DEFAULT:
            routine[str(file.reason).removeprefix("a ").split()[0]] += 1
        elif file.status == "skipped":
            lines.append(inert(f"  skipped: {file.path}: {file.reason}"))
    if routine:
        lines.append("  left out: " + ", ".join(f"{n} {kind}" for kind, n in routine.items()))
    if marked:
        units = counted(sum(file.units_changed for file in marked), "function")
        gate = "the tests pass" if any(file.tested for file in marked) else "static checks only"
        model = inert(result.model)
        lines.append(f"{verb} {units} in {counted(len(marked), 'file')} with {model}; {gate}.")
    else:
        lines.append("Nothing was changed.")
    if any(file.status != "skipped" for file in result.files):
        lines.append(f"Evidence in these files together: p = {p_value(result.log10_p)}")
    print("\n".join(lines), file=stream)


def print_unmarked(result: MarkResult) -> None:
    unmarked = [file for file in result.files if file.units_unmarked]
    for file in result.files:
        if file.units_unmarked:
            print(inert(f"  {file.path}: {file.reason}"))
        elif file.status == "skipped" and file.reason not in _BY_DEFAULT:
            print(inert(f"  skipped: {file.path}: {file.reason}"))
    units = counted(sum(file.units_unmarked for file in unmarked), "function")
    print(f"{units} not marked yet; run `codemark mark`." if unmarked else "All code is marked.")


def run(arguments: argparse.Namespace) -> int:
    paths = pipeline.resolve(arguments.paths)
    root = find_root(paths[0])
    config = load_config(root)
    flags = {name: getattr(arguments, name) for name in _SETTINGS.split()}
    flags["exclude"] = [*config.exclude, *arguments.exclude]
    flags["disable"] = [*config.disable, *arguments.disable]
    config = config.updated(flags, "command line")
    request = pipeline.Request(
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
    return int(any(file.units_unmarked for file in result.files))
