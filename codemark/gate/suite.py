"""The project's own tests, run on versions of its files in the scratch copy."""

from __future__ import annotations

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.phrases import counted
from codemark.base.process import Outcome
from codemark.base.progress import Progress
from codemark.gate.builds import SYSTEMS
from codemark.gate.coverage import Meter, meter_for
from codemark.gate.detection import BY_NPM
from codemark.gate.runners import Command, Tally, pytest_tally, shown_names, tally_of
from codemark.gate.scratch import Scratch, digest
from codemark.gate.settings.sources import Sources
from codemark.gate.tools.findings import Finding
from codemark.languages import name_of

_NOTHING_COLLECTED = 5
_NOT_CODE = b"\n)]} codemark checks that the tests read this file\n"
_MOST_FAILURES = 25
_SHOWN_LINES = 25
_KEPT_OUTPUT = 20_000
_BELOW_THE_FIGURE = re.compile(r"(?i)coverage.*(not reached|less than fail.under|threshold)")
_COMPILED = {language for system in SYSTEMS for language in system.languages.split()}
_SLOW = 60
"""Beyond so many seconds, coverage is not worth runs that only find the edits that lower it."""


@dataclass(eq=False)
class _Part:
    """One command, and what is known of it on the untouched code."""

    command: Command
    timeout: float
    meter: Meter | None = None
    variables: dict[str, str] = field(default_factory=dict)
    is_pytest: bool = False
    excused: Counter[str] = field(default_factory=Counter)
    passed: int = 0


@dataclass(frozen=True)
class Failure:
    reason: str
    output: str
    names: frozenset[str]
    """The tests that failed, where the runner tells them apart."""
    part: _Part


@dataclass(frozen=True)
class Result:
    failure: Failure | None
    missed: Sequence[Finding]
    """What enforced coverage found."""


Trying = Callable[[Mapping[Path, bytes]], Failure | None]


def _is_meant(path: Path, command: Command) -> bool:
    """Each language has its own detected command."""
    return name_of(path) in (BY_NPM if command.depth else ("python",))


class Suite:
    def __init__(self, scratch: Scratch, timeout: float, progress: Progress) -> None:
        self.scratch = scratch
        self.timeout = timeout
        self.runs = 0
        self.loaded: set[Path] = set()
        """The files that the tests or a compiler were shown to load from the copy."""
        self.measured: set[Path] = set()
        """The files whose coverage is enforced and measured."""
        self.is_slow = False
        self.compilers: dict[str, Callable[[Mapping[Path, bytes]], str | None]] = {}
        self._progress = progress
        self._parts: list[_Part] = []
        self._results: dict[bytes, Result] = {}

    @property
    def command(self) -> str:
        return " && ".join([*self.compilers, *(part.command.line for part in self._parts)])

    def _execute(
        self,
        part: _Part,
        contents: Mapping[Path, bytes],
        only: frozenset[str] = frozenset(),
        *,
        lenient: bool = False,
        measuring: bool = False,
        timeout: float | None = None,
        **variables: str,
    ) -> tuple[Outcome, Tally]:
        self.runs += 1
        self.scratch.put(contents)
        plan, log = self.scratch.base / "plan.json", self.scratch.base / "results"
        log.unlink(missing_ok=True)
        most = 0 if lenient else 1 if only else _MOST_FAILURES
        chosen = {"only": sorted(only), "excused": sorted(part.excused), "lenient": lenient}
        plan.write_text(json.dumps(chosen | {"log": str(log), "most": most}))
        variables = {**part.variables, **variables, "CODEMARK_PYTEST_PLAN": str(plan)}
        line = part.command.line
        if only and not part.is_pytest:
            line = part.command.only(only) or line
        elif part.meter and measuring:
            part.meter.reset()
            line, variables = part.meter.line, {**variables, **part.meter.variables}
        outcome = self.scratch.run(line, timeout or part.timeout, **variables)
        logged = pytest_tally(log)
        part.is_pytest |= logged is not None
        return outcome, logged or tally_of(outcome.output)

    def _failure(self, part: _Part, outcome: Outcome, tally: Tally) -> Failure | None:
        names = frozenset(tally.failed - part.excused)
        if outcome.status is None:
            reason = f"the tests did not finish in {outcome.seconds:.0f} s"
        elif outcome.status == 0:
            return None
        elif names:
            reason = f"tests failed: {shown_names(names, 1)}"
        elif tally.failed and tally.passed >= part.passed and not part.is_pytest:
            return None
        else:
            reason = f"tests failed: {outcome.last_line}"
        return Failure(reason, outcome.output[-_KEPT_OUTPUT:], names, part)

    def _run(self, contents: Mapping[Path, bytes], *, measuring: bool) -> Result:
        missed: list[Finding] = []
        for part in self._parts:
            failure = self._failure(part, *self._execute(part, contents, measuring=measuring))
            # What a run missed says nothing if it was cut short.
            whole = not failure or (not failure.names and _BELOW_THE_FIGURE.search(failure.output))
            if measuring and part.meter and whole:
                missed += part.meter.read(self.scratch, self.timeout)[1]
            if failure:
                return Result(failure, missed)
        return Result(None, missed)

    def result(self, contents: Mapping[Path, bytes], *, again: bool = False) -> Result:
        """That of all the tests. They run once for the same contents, unless asked `again`."""
        if again or digest(contents) not in self._results:
            self._results[digest(contents)] = self._run(contents, measuring=True)
        return self._results[digest(contents)]

    def problem(self, contents: Mapping[Path, bytes]) -> str | None:
        """None if the tests pass. Otherwise a one-line reason, followed by their output."""
        for compiler in self.compilers.values():
            if found := compiler(contents):
                return found
        failure = self._run(contents, measuring=False).failure
        if failure and (attempt := self.focused(failure, None)) and not attempt(contents):
            failure = self._run(contents, measuring=False).failure
        return f"{failure.reason}\n{failure.output}" if failure else None

    def excuse(self, failure: Failure) -> None:
        """Leave out tests that were seen both to pass and to fail on the same code."""
        for name in failure.names:
            failure.part.excused[name] = sys.maxsize
            failure.part.passed -= 1
        if failure.names:
            self._progress.notice(f"flaky, and left out of the gate: {shown_names(failure.names)}")

    def focused(self, failure: Failure, sound: Mapping[Path, bytes] | None) -> Trying | None:
        """A way to run only the tests that failed, if by themselves they pass on sound code."""
        part, only = failure.part, failure.names
        if not only or not (part.is_pytest or part.command.only(only)):
            return None
        timeout = part.timeout
        if sound:
            outcome, tally = self._execute(part, sound, only)
            if outcome.status is None or not tally.passed or only & tally.failed.keys():
                return None
            timeout = min(timeout, 10 + 4 * outcome.seconds)

        def attempt(contents: Mapping[Path, bytes]) -> Failure | None:
            outcome, tally = self._execute(part, contents, only, timeout=timeout)
            # A few tests may well exit with a failure, for their low coverage.
            found = self._failure(part, outcome, tally)
            return found if found and (found.names or not tally.passed) else None

        return attempt

    def add(
        self,
        line: str,
        originals: Mapping[Path, bytes],
        sources: Sources,
        *,
        detected: bool,
        built: Sequence[Path] = (),
    ) -> None:
        """Run a command on the untouched code, and learn what it reads and what fails already.

        `built` has the files that it is for, if it is a compiled language's.
        """
        part = _Part(Command.of(line, sources), self.timeout)
        output = self.scratch.base / f"coverage{len(self._parts)}"
        part.meter = meter_for(part.command, list(originals), sources, self.scratch, output)
        log = self.scratch.base / "executed"
        log.unlink(missing_ok=True)
        for last in (False, True):
            outcome, tally = self._execute(
                part, originals, lenient=True, measuring=True, CODEMARK_EXECUTED_LOG=str(log)
            )
            if detected and not built and outcome.status == _NOTHING_COLLECTED and not tally.failed:
                return
            told_apart = tally.failed and tally.passed > 0
            if outcome.status == 0 and (told_apart or not tally.failed):
                break
            if (
                outcome.status
                and told_apart
                and not (part.is_pytest or part.command.bails(sources))
            ):
                break
            if last or outcome.status is None:
                self._refuse(part, outcome, originals)
            if part.is_pytest and _BELOW_THE_FIGURE.search(outcome.output):
                given = self.scratch.environment.get("PYTEST_ADDOPTS", "")
                part.variables["PYTEST_ADDOPTS"] = f"{given} --cov-fail-under=0"
            elif part.meter and part.meter.line != line:
                part.meter = None
        self._adopt(part, outcome, tally, originals)
        meant = built or [p for p in originals if not detected or _is_meant(p, part.command)]
        if any(name_of(path) in _COMPILED for path in meant):
            part.timeout = self.timeout  # The first run may have had nothing to compile.
        self._find_loaded(part, log, originals, meant)

    def _refuse(self, part: _Part, outcome: Outcome, originals: Mapping[Path, bytes]) -> None:
        if outcome.status is None:
            raise CodemarkError(
                f"the project's tests did not finish in {self.timeout:g} s before any change; "
                "raise --test-timeout, or pass a quicker --test-command"
            )
        if part.is_pytest:  # Its failures were excused, and so not printed.
            outcome = self._execute(part, originals)[0]
        for line in list(filter(str.strip, outcome.output.splitlines()))[-_SHOWN_LINES:]:
            self._progress.notice(f"| {line[:200].expandtabs()}")
        raise CodemarkError(
            f"the project's own tests fail before any change (`{part.command.line}`: "
            f"{outcome.last_line}); fix them, or pass --test-command or --no-tests"
        )

    def _adopt(
        self, part: _Part, outcome: Outcome, tally: Tally, originals: Mapping[Path, bytes]
    ) -> None:
        part.timeout = min(self.timeout, 10 + 4 * outcome.seconds)
        self.is_slow |= outcome.seconds > _SLOW
        part.excused, part.passed = tally.failed, tally.passed
        if tally.failed:
            hidden = outcome.status and "&&" in part.command.script
            self._progress.notice(
                f"{counted(len(tally.failed), 'test')} failed before any change, and will be left "
                f"out of the gate{', with what follows `&&`' if hidden else ''}: "
                + shown_names(tally.failed)
            )
        measured, missed = part.meter.read(self.scratch, self.timeout) if part.meter else ((), [])
        if not measured:
            part.meter, missed = None, []
        self.measured.update(measured)
        earlier = self._results.get(digest(originals), Result(None, []))
        self._results[digest(originals)] = Result(None, [*earlier.missed, *missed])
        self._parts.append(part)

    def _find_loaded(
        self, part: _Part, log: Path, originals: Mapping[Path, bytes], meant: Sequence[Path]
    ) -> None:
        logged = log.read_bytes().split(b"\0") if log.exists() else []
        executed = {Path(os.fsdecode(name)) for name in logged}
        self.loaded |= {path for path in originals if self.scratch.twin(path) in executed}
        if strays := sorted(executed.intersection(originals) - self.loaded):
            raise CodemarkError(
                f"the tests load {strays[0]} itself instead of the scratch copy, so they would not "
                "see a change; use relative paths in the test command, or pass --no-tests"
            )
        # Other languages, and an isolated Python, leave no log: spoil the files and see.
        self.loaded |= self.measured.intersection(originals)
        unseen = [p for p in meant if p not in self.loaded and (p.suffix != ".py" or not logged)]
        spoiled = {**originals, **dict.fromkeys(unseen, _NOT_CODE)}
        if unseen and self._failure(part, *self._execute(part, spoiled)):
            self.loaded.update(unseen)
        self.scratch.put(originals)
