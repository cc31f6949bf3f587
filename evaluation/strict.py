"""Mark a project as a new user would, and see whether its own checks find anything new.

The project is marked where it lies, since its tools are installed there, and is then put back.
"""

from __future__ import annotations

import argparse
import contextlib
import difflib
import hashlib
import os
import random
import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from codemark import Key
from codemark.project.environment import child_environment, project_environment
from evaluation.common import codemark, experiment
from evaluation.report import Report

_NOT_RUN = (126, 127, 9009)


@dataclass(frozen=True)
class Outcome:
    status: int
    lines: list[str]


def run(command: str, folder: Path) -> Outcome:
    environment = project_environment(folder, child_environment())
    environment["PATH"] = f"{folder / 'node_modules' / '.bin'}{os.pathsep}{environment['PATH']}"
    # Python would take an edit of the same length, in the same second, for the cached file.
    environment |= {"PYTHONDONTWRITEBYTECODE": "1", "NO_COLOR": "1"}
    done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True)
    lines = (done.stdout + done.stderr).decode(errors="replace").splitlines()
    return Outcome(done.returncode, [line for line in lines if line.strip()])


def _without_place(line: str) -> str:
    return " ".join(re.sub(r"\d+", "0", line).split())


def new_findings(before: Outcome, after: Outcome, *, by_line: bool) -> list[str]:
    """A worse exit status, and lines that were not printed before, whatever their numbers."""
    found = [f"exit status {after.status}"] if after.status not in (0, before.status) else []
    known = Counter(map(_without_place, before.lines))
    for line in after.lines if by_line or found else ():
        known[_without_place(line)] -= 1
        if known[_without_place(line)] < 0:
            found.append(line)
    return found


def _contents(path: Path) -> dict[Path, bytes]:
    files = [path, *path.rglob("*")]
    return {f: f.read_bytes() for f in files if f.is_file() and "node_modules" not in f.parts}


@contextlib.contextmanager
def _put_back(folder: Path, paths: list[str]) -> Iterator[dict[Path, bytes]]:
    state = folder / ".codemark"
    if state.exists():
        sys.exit(f"{state} exists; use a copy of the project that was never marked")
    originals = {file: raw for path in paths for file, raw in _contents(folder / path).items()}
    try:
        yield originals
    finally:
        for file, raw in originals.items():
            if file.read_bytes() != raw:
                file.write_bytes(raw)
        shutil.rmtree(state, ignore_errors=True)


def _diff(folder: Path, originals: Mapping[Path, bytes]) -> Iterator[str]:
    for file, raw in originals.items():
        name = file.relative_to(folder).as_posix()
        old, new = (text.decode(errors="replace").splitlines() for text in (raw, file.read_bytes()))
        yield from difflib.unified_diff(old, new, name, name, lineterm="")


def _options() -> argparse.ArgumentParser:
    options = experiment(__doc__)
    options.add_argument("folder", type=Path, help="the project, with its tools installed")
    options.add_argument("paths", nargs="+", help="what to mark, relative to the folder")
    for name, meaning in (
        ("--check", "a linter, formatter or type checker, which must print no new line"),
        ("--test", "a command that must pass before and after"),
    ):
        options.add_argument(name, action="append", default=[], metavar="CMD", help=meaning)
    options.add_argument("--no-tests", action="store_true", help="mark without the gate")
    options.add_argument("--profile", default="plain")
    options.add_argument("--seed", type=int, help="to repeat a run (default: a fresh key)")
    return options


def main() -> None:
    given = _options().parse_args()
    folder, commands = given.folder.resolve(), [*given.check, *given.test]
    if not commands:
        sys.exit("there is nothing to compare; pass --check or --test")
    before = {command: run(command, folder) for command in commands}
    for command, outcome in before.items():
        if outcome.status in _NOT_RUN or (outcome.status and command in given.test):
            sys.exit("\n".join([*outcome.lines[-20:], f"`{command}` fails before marking"]))
    seed = random.randrange(10**9) if given.seed is None else given.seed
    key = Key(hashlib.sha256(str(seed).encode()).digest())
    flags = ["--model", "builtin", "--profile", given.profile, *["--no-tests"] * given.no_tests]
    with _put_back(folder, given.paths) as originals:
        started = time.monotonic()
        marking = codemark(key, "mark", *given.paths, *flags, cwd=folder)
        seconds = round(time.monotonic() - started)
        diff = list(_diff(folder, originals))
        log10_p = codemark(key, "verify", *given.paths, cwd=folder)["log10_p"]
        after = {command: run(command, folder) for command in commands}
    new = {c: new_findings(before[c], after[c], by_line=c in given.check) for c in commands}

    name = f"strict-{folder.name}{'-no-tests' * given.no_tests}"
    report = Report(given.output, name)
    (given.output / f"{name}.diff").write_text("\n".join([*diff, ""]), "utf-8")
    report.keep("marking", marking)
    report.keep("new", new)
    written = sum(line.startswith("+") and not line.startswith("+++") for line in diff)
    row = {
        "Seed": seed,
        "Lines written": written,
        "log10 p, blind": round(marking["log10_p"], 1),
        "With the registry": round(log10_p, 1),
        "Seconds": seconds,
    }
    report.table(f"Marking {folder.name}", [row])
    rows = [
        {"Command": c, "Status before": before[c].status, "After": after[c].status, "New": len(n)}
        for c, n in new.items()
    ]
    report.table("Its own checks", rows)
    for command, lines in new.items():
        print(*(f"{command}: {line}\n" for line in lines), sep="", end="")
    sys.exit("nothing was marked" if not written else any(new.values()))


if __name__ == "__main__":
    main()
