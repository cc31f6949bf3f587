"""The project's own tests, run on versions of its files in the scratch copy."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.process import Outcome
from codemark.gate.scratch import Scratch

_NOTHING_COLLECTED = 5
_NOT_CODE = b"\n)]} codemark checks that the tests read this file\n"


class NoTests(Exception):
    """A detected test runner found nothing to run."""


class Suite:
    def __init__(self, scratch: Scratch, command: str, timeout: float) -> None:
        self.scratch = scratch
        self.command = command
        self.timeout = timeout
        self.runs = 0
        self.loaded: set[Path] = set()
        """The files that the tests were shown to load from the copy."""

    def run(self, contents: Mapping[Path, bytes], **variables: str) -> Outcome:
        self.runs += 1
        self.scratch.put(contents)
        return self.scratch.run(self.command, self.timeout, **variables)

    def problem(self, contents: Mapping[Path, bytes]) -> str | None:
        """None if the tests pass. Otherwise a one-line reason, followed by their output."""
        outcome = self.run(contents)
        if outcome.status is None:
            return f"the tests did not finish in {self.timeout:.0f} s"
        return f"tests failed: {outcome.last_line}\n{outcome.output}" if outcome.status else None

    def baseline(self, originals: Mapping[Path, bytes], *, detected: bool) -> None:
        """Show that the tests pass on the untouched code, and that they read the copy."""
        log = self.scratch.base / "executed"
        outcome = self.run(originals, CODEMARK_EXECUTED_LOG=str(log))
        if detected and outcome.status == _NOTHING_COLLECTED:
            raise NoTests
        if outcome.status is None:
            raise CodemarkError(
                f"the project's tests did not finish in {self.timeout:g} s before any change; "
                "raise --test-timeout, or pass a quicker --test-command"
            )
        if outcome.status:
            raise CodemarkError(
                f"the project's own tests fail before any change (`{self.command}`: "
                f"{outcome.last_line}); fix them, or pass --test-command or --no-tests"
            )
        self.timeout = min(self.timeout, 10 + 4 * outcome.seconds)

        logged = log.read_bytes().split(b"\0") if log.exists() else []
        executed = {Path(os.fsdecode(name)) for name in logged}
        self.loaded = {path for path in originals if self.scratch.twin(path) in executed}
        if strays := sorted(executed.intersection(originals) - self.loaded):
            raise CodemarkError(
                f"the tests load {strays[0]} itself instead of the scratch copy, so they would not "
                "see a change; use relative paths in the test command, or pass --no-tests"
            )
        # Other languages, and an isolated Python, leave no log: spoil the files and see.
        unseen = [p for p in originals if p.suffix != ".py" or not logged]
        if unseen and self.run(dict.fromkeys(unseen, _NOT_CODE)).status != 0:
            self.loaded.update(unseen)
        self.scratch.put(originals)
