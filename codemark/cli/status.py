"""`codemark status`."""

from __future__ import annotations

import argparse
from collections import Counter
from pathlib import Path

from codemark.base.phrases import counted, inert, p_value
from codemark.cli.mark import skipped_lines, strength_of
from codemark.cli.terminal import print_json
from codemark.marking.request import Request
from codemark.marking.status import FileStatus, Status, status
from codemark.project.config import find_root, load_config
from codemark.project.discovery import resolve
from codemark.project.keys import find_key, read_key
from codemark.reports.colours import paint

_COLOURS = {"marked": "green", "changed": "yellow", "unmarked": "red"}
_UNITS_SHOWN = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="files and folders (default: the whole project)")
    add("--tag", metavar="T", help="the tag that this working tree was marked with")
    add("--key-file", type=Path, metavar="FILE", help="read the key from this file")
    add("--json", action="store_true", help="print the result as JSON")


def _file_line(file: FileStatus, width: int) -> str:
    line = f"  {paint(f'{file.state:<8}', _COLOURS[file.state])}  {inert(file.path):<{width}}  "
    if file.state == "unmarked":
        return line + counted(len(file.unmarked), "function")
    line += f"p = {p_value(file.log10_p):<7} {paint(*strength_of(file.log10_p))}"
    names = [inert(f"{unit.name}:{unit.line}") for unit in file.unmarked[:_UNITS_SHOWN]]
    more = len(file.unmarked) - len(names)
    since = f"; new or edited: {', '.join(names)}" if names else ""
    return line + since + f" and {more} more" * bool(more)


def _print_status(result: Status) -> None:
    print(f"Key {result.key_fingerprint[:16]}", end="")
    if recorded := result.key_recorded:
        print(f", first committed in {recorded.commit[:12]} on {recorded.date[:10]}.")
        print("That date is your own word: only an independent timestamp proves it to others.")
    else:
        print(": no commit here shows when its fingerprint was recorded.")
    if result.branch:
        kind = "a release branch" if result.release_branch else "an ordinary branch"
        print(f"On {inert(result.branch)}, {kind}.")
    if result.tags:
        print(f"The ledger has {counted(len(result.tags), 'tag')}.")
    width = min(max((len(file.path) for file in result.files), default=0), 60)
    for file in result.files:
        print(_file_line(file, width))
    for line in skipped_lines((file.path, file.reason) for file in result.skipped):
        print(line)
    counts: Counter[str] = Counter(file.state for file in result.files)
    states = ", ".join(f"{counts[state]:,} {state}" for state in _COLOURS)
    states += f", {len(result.skipped):,} not covered" * bool(result.skipped)
    print(f"Files: {states}. Evidence in them together: p = {p_value(result.log10_p)}")


def run(arguments: argparse.Namespace) -> int:
    paths = resolve(arguments.paths or [find_root(Path.cwd())])
    root = find_root(paths[0])
    config = load_config(root)
    key = read_key(arguments.key_file) if arguments.key_file else find_key(config.key_fingerprint)
    result = status(Request(root, paths, key, config, tag=arguments.tag))
    if arguments.json:
        print_json(result)
    else:
        _print_status(result)
    return 0
