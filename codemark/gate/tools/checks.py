"""Run a linter, a type checker or a command of the user's on a version of the project."""

from __future__ import annotations

import functools
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path

from codemark.base.process import Outcome
from codemark.gate.scratch import Scratch, digest
from codemark.gate.tools import findings
from codemark.gate.tools.findings import Finding, Reader
from codemark.gate.tools.setups import Setup, with_files

_NOT_RUN = (126, 127, 9009)
"""What shells answer if there is no such program."""


class Broken(Exception):
    """A tool crashed or timed out, so nothing is known about the code."""


class Check(ABC):
    def __init__(self, name: str, scratch: Scratch, timeout: float) -> None:
        self.name = name
        self._scratch = scratch
        self._timeout = timeout
        self._known: dict[bytes, list[Finding] | Broken] = {}

    def findings(self, contents: Mapping[Path, bytes]) -> list[Finding]:
        """The same for the same contents, and without a second run. Raises Broken."""
        if (key := digest(contents)) not in self._known:
            try:
                self._known[key] = self._find(contents)
            except Broken as problem:
                self._known[key] = problem
        if isinstance(found := self._known[key], Broken):
            raise found
        return found

    def confirm(self, contents: Mapping[Path, bytes]) -> None:
        """Raise Broken unless the tool still works on contents that it has seen."""
        self._find(contents)

    @abstractmethod
    def _find(self, contents: Mapping[Path, bytes]) -> list[Finding]: ...

    def _run(self, command: str, folder: Path, variables: Mapping[str, str]) -> Outcome:
        outcome = self._scratch.run(command, self._timeout, folder, **variables)
        if outcome.status is None:
            raise Broken(f"{self.name} did not finish in {self._timeout:g} s")
        if outcome.status in _NOT_RUN or not 0 <= outcome.status <= 255:
            raise Broken(f"{self.name} failed ({outcome.last_line})")
        return outcome


def _files_in(folder: Path) -> set[str]:
    return {os.path.join(at, name) for at, _, names in os.walk(folder) for name in names}


class ToolCheck(Check):
    def __init__(self, setup: Setup, read: Reader, scratch: Scratch, timeout: float) -> None:
        super().__init__(setup.tool.name, scratch, timeout)
        self.setup = setup
        self.compiled: set[Path] = set()
        self._read = read
        self._by_file: dict[tuple[Path, bytes], list[Finding]] = {}

    def findings(self, contents: Mapping[Path, bytes]) -> list[Finding]:
        if not self.setup.tool.whole:
            contents = {path: contents[path] for path in self.setup.paths}
        return super().findings(contents)

    def confirm(self, contents: Mapping[Path, bytes]) -> None:
        self._by_file.clear()
        super().confirm(contents)

    def _find(self, contents: Mapping[Path, bytes]) -> list[Finding]:
        self._scratch.put(contents)
        paths = self.setup.paths
        if self.setup.tool.whole:
            return self._inspect(paths)
        unseen = [path for path in paths if (path, contents[path]) not in self._by_file]
        found = self._inspect(unseen)
        for path in unseen:
            self._by_file[path, contents[path]] = [one for one in found if one.path == path]
        return [finding for path in paths for finding in self._by_file[path, contents[path]]]

    def _inspect(self, paths: Sequence[Path]) -> list[Finding]:
        setup, command = self.setup, str(self.setup.command)
        commands = with_files(command, setup.folder, paths) if setup.takes_files else [command]
        return [finding for line in commands for finding in self._inspect_with(line)]

    def _inspect_with(self, command: str) -> list[Finding]:
        tool, folder, scratch = self.setup.tool, self.setup.folder, self._scratch
        before = _files_in(scratch.root) if tool.compiles else set()
        outcome = self._run(command, folder, tool.environment)
        if tool.compiles:
            for name in _files_in(scratch.root) - before:
                os.unlink(name)
            listed = set(outcome.output.splitlines())
            self.compiled |= {p for p in self.setup.paths if scratch.twin(p).as_posix() in listed}
        try:
            entries = list(self._read(outcome.output))
        except (ValueError, LookupError, TypeError):
            entries = None
        if (
            entries is None
            or outcome.status not in tool.statuses
            or (outcome.status and not entries)
        ):
            errors = [line for line in outcome.output.splitlines() if "error" in line.lower()]
            raise Broken(
                f"{self.name} failed ({errors[0].strip()[:200] if errors else outcome.last_line})"
            )
        found = [Finding(scratch.original(entry[0], folder), *entry[1:]) for entry in entries]
        ours = {path.name for path in self.setup.paths}
        for (name, *_), finding in zip(entries, found, strict=True):
            if finding.path is None and Path(name).name in ours and not tool.whole:
                raise Broken(f"{self.name} reported on {name}, which is not in the scratch copy")
        return found


class CommandCheck(Check):
    """The user's own command, which may print findings, or only give an exit status."""

    def __init__(self, command: str, scratch: Scratch, timeout: float) -> None:
        super().__init__(f"`{command}`", scratch, timeout)
        self._command = command
        self.fails_without_places: bool | None = None
        """Whether it did on the untouched code. Then each line that it prints is a finding."""

    def _find(self, contents: Mapping[Path, bytes]) -> list[Finding]:
        scratch = self._scratch
        scratch.put(contents)
        outcome = self._run(self._command, scratch.real, {})

        @functools.cache
        def resolve(name: str) -> Path | None:
            ending = "/" + name.removeprefix("./")  # The command may have changed folder.
            alike = [path for path in contents if path.as_posix().endswith(ending)]
            return scratch.original(name, scratch.real) or (alike[0] if len(alike) == 1 else None)

        found = list(findings.anything(outcome.output, resolve))
        if self.fails_without_places is None:
            self.fails_without_places = bool(outcome.status and not found)
        if outcome.status and self.fails_without_places:
            lines = filter(str.strip, outcome.output.splitlines())
            found += [Finding(None, 0, "", line) for line in lines]
        if outcome.status:
            found.append(Finding(None, 0, "failed:", outcome.last_line))
        return found
