"""Test runners: which tests each says have failed, and how it is asked for only those."""

from __future__ import annotations

import contextlib
import json
import re
import shlex
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from codemark.base import process
from codemark.gate.settings.sources import Sources, table

_MOST_NAMED = 20
_BAILS = re.compile(
    r"--bail\b|--failfast|(unittest|mocha|jest|tap)\b.* -[fb]\b|\bbail\W+(true|[1-9])"
)
_CONFIGS = (
    "package.json .mocharc* .taprc jest.config.* vitest.config.* vite.config.* test/mocha.opts"
)


@dataclass(frozen=True)
class Tally:
    failed: Counter[str]
    passed: int


@dataclass(frozen=True)
class Runner:
    program: str
    """A pattern for the command that runs it."""
    failed: str
    """A pattern whose groups make up a test's name. The last is its own title."""
    passed: str
    """A pattern for each passing test, or with a group for their number."""
    select: str = ""
    """The option that takes a pattern of titles."""
    counts_all: bool = False
    """Whether its number includes the tests that failed."""


RUNNERS = (
    Runner(
        r"\bjest\b",
        r"^  ● (?!Console$)(.+ › )?(.+)$",
        r"^Tests: .*?(\d+) passed",
        "--testNamePattern",
    ),
    Runner(
        r"\bvitest\b", r"^ FAIL  (.+ > )?(.+)$", r"^ +Tests  .*?(\d+) passed", "--testNamePattern"
    ),
    Runner(r"\bmocha\b", r"^  \d+\) ((?:.+\n +)*?)(.+):$", r"^  (\d+) passing", "--grep"),
    Runner(r"\bava\b", r"^ +✘ \[fail\]: (.+)", r"^ +(\d+) tests? passed"),
    Runner(r"node.* --test$", r"^ *✖ (.+) \([\d.]+ms\)$", r"^ℹ pass (\d+)", "--test-name-pattern"),
    Runner(
        r"node.* --test$",
        r"^ *not ok \d+ (?:- )?(?!.*# (?:TODO|SKIP))(.*?)(?: # time=.*)?$",
        r"^ *ok \d+\b",
        "--test-name-pattern",
    ),
    Runner(
        r"-m unittest\b",
        r"^(?:FAIL|ERROR): (\w+ \(\S+\))",
        r"^Ran (\d+) tests? in",
        counts_all=True,
    ),
)


def tally_of(output: str) -> Tally:
    failed: Counter[str] = Counter()
    passed = 0
    for runner in RUNNERS:
        found = re.finditer(runner.failed, output, re.MULTILINE)
        names = ["\n".join(" ".join(g.split()) for g in one.groups("") if g) for one in found]
        counts = re.findall(runner.passed, output, re.MULTILINE)
        passed += sum(int(count) if count.isdecimal() else 1 for count in counts)
        passed -= len(set(names)) * runner.counts_all
        failed.update(names)
    return Tally(failed, passed)


def pytest_tally(log: Path) -> Tally | None:
    """From the probe's log. A test that was started and not finished has hung or crashed."""
    events: dict[str, set[str]] = {e: set() for e in ("started", "finished", "passed", "failed")}
    with contextlib.suppress(OSError, ValueError):
        for event, name in map(json.loads, log.read_bytes().splitlines()):
            events[event].add(name)
    failed = events["failed"] | (events["started"] - events["finished"])
    return Tally(Counter(failed), len(events["passed"] - failed)) if log.exists() else None


def shown_names(names: Collection[str], most: int = _MOST_NAMED) -> str:
    more = f" and {len(names) - most} more" * (len(names) > most)
    return ", ".join(name.replace("\n", " ") for name in sorted(names)[:most]) + more


@dataclass(frozen=True)
class Command:
    line: str
    folder: Path
    script: str
    """What npm runs for it, or else the line itself."""
    depth: int = 0
    """How many npm commands stand between the line and the script's last program."""

    @classmethod
    def of(cls, line: str, sources: Sources) -> Command:
        npm = re.fullmatch(r"npm (?:--prefix (.+) )?(?:run )?([\w:-]+)( --ignore-scripts)?", line)
        if not npm:
            return cls(line, sources.root, line)
        folder = sources.root
        with contextlib.suppress(ValueError):
            folder = folder.joinpath(*shlex.split(npm[1] or ""))
        scripts = dict(table(sources.section(folder / "package.json", "scripts")))
        script, depth = f"npm run {npm[2]}", 0
        while (last := re.search(r"\bnpm run ([\w:-]+)$", script)) and last[1] in scripts:
            script, depth = script[: last.start()] + str(scripts.pop(last[1])), depth + 1
        return cls(line, folder, script, depth)

    def ends_in(self, program: str) -> bool:
        """Whether added arguments would go to this program."""
        return bool(re.search(program, re.split(r"[;&|<>]", self.script)[-1].strip()))

    def plus(self, *words: object) -> str:
        return self.line + " --" * self.depth + f" {process.quoted(words)}"

    def only(self, names: Collection[str]) -> str | None:
        """The command for just these tests, if its runner can be told."""
        titles = sorted({name.rpartition("\n")[2] for name in names})
        if len(titles) > _MOST_NAMED:
            return None
        if self.ends_in(r"-m unittest\b"):
            return self.plus(*(f"-k{title.split()[0]}" for title in titles))
        pattern = "|".join(re.sub(r"[][\\^$.|?*+(){}/]", r"\\\g<0>", title) for title in titles)
        able = (runner for runner in RUNNERS if runner.select and self.ends_in(runner.program))
        return next((self.plus(f"{runner.select}={pattern}") for runner in able), None)

    def bails(self, sources: Sources) -> bool:
        """Whether it may stop at the first failure, which would hide all the later ones."""
        texts = map(sources.text, sources.files(self.folder, _CONFIGS))
        return any(map(_BAILS.search, [self.script, *texts]))
