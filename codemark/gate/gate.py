"""Syntax, interface, then the project's tests: what a change must pass to be kept."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from codemark.base import process
from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile
from codemark.gate.bisection import sift
from codemark.gate.jobs import Change, FileJob
from codemark.gate.scratch import Scratch
from codemark.gate.suite import Suite
from codemark.project.config import Config

Rejections = list[tuple[Change, str]]


class Gate:
    def __init__(
        self, files: Sequence[FileJob], config: Config, scratch: Scratch | None, suite: Suite | None
    ) -> None:
        self.suite = suite
        self._files = files
        self._config = config
        self._scratch = scratch
        self._formatted: dict[tuple[Path, bytes], bytes] = {}

        @functools.lru_cache(maxsize=4)
        def interface(file: FileJob, source: bytes) -> Mapping[str, object]:
            return file.language.interface(source, config.rename_parameters)

        self._interface = interface

    def static_problem(
        self, file: FileJob, changes: list[Change], may_differ: Sequence[str] = ()
    ) -> str | None:
        source = file.source(dict(changes))
        if error := file.language.syntax_error(source, file.path):
            return f"it does not parse: {error}"
        try:
            file.text.encode(source)
        except UnicodeEncodeError:
            return f"it cannot be written in {file.text.encoding}"
        after, before = self._interface(file, source), self._interface(file, file.source())
        differing = [k for k in before if after[k] != before[k] and k not in may_differ]
        return f"it changes the {differing[0]}" if differing else None

    def contents(self, changes: Sequence[Change] = ()) -> dict[Path, bytes]:
        """The bytes of every file, with the accepted changes and these, as they would be saved."""
        trial = dict(changes)
        contents = {file.path: file.text.encode(file.source(trial)) for file in self._files}
        if self._config.format_command:
            changed = [file for file in self._files if contents[file.path] != file.text.raw]
            self._format(
                [f for f in changed if (f.path, contents[f.path]) not in self._formatted], contents
            )
            contents |= {f.path: self._formatted[f.path, contents[f.path]] for f in changed}
        return contents

    def _format(self, files: list[FileJob], contents: Mapping[Path, bytes]) -> None:
        scratch, command = self._scratch, self._config.format_command
        if not files or scratch is None:
            return
        scratch.put(contents)
        for first in range(0, len(files), 100):
            names = (f"./{f.path.relative_to(scratch.real)}" for f in files[first : first + 100])
            outcome = scratch.run(f"{command} {process.quoted(names)}", self._config.test_timeout)
            if outcome.status != 0:
                raise CodemarkError(
                    f"the format command `{command}` failed ({outcome.last_line}); "
                    "correct or remove format_command"
                )
        for file in files:
            try:
                data = scratch.twin(file.path).read_bytes()
                source = TextFile.decode(data).source
                error = file.language.syntax_error(source, file.path)
                if not error and len(file.language.units(source)) != len(
                    file.language.units(file.source())
                ):
                    error = "functions are missing"
            except (ValueError, OSError) as problem:
                error = str(problem)
            if error:
                raise CodemarkError(
                    f"the format command `{command}` broke {file.path.name} ({error}); "
                    "correct or remove format_command"
                )
            self._formatted[file.path, contents[file.path]] = data

    def admit(
        self, changes: list[Change], on_run: Callable[[], None], may_differ: Sequence[str] = ()
    ) -> Rejections:
        """Accept the changes that pass, and return the others with their problems."""
        rejected: Rejections = []
        sound: list[Change] = []
        by_file: dict[FileJob, list[Change]] = {}
        for change in changes:
            by_file.setdefault(change[0].file, []).append(change)
        for file, own in by_file.items():
            check = functools.partial(self.static_problem, file, may_differ=may_differ)
            passed, failed = sift(own, check)
            sound += passed
            rejected += failed
        if suite := self.suite:

            def problem(batch: list[Change]) -> str | None:
                on_run()
                return suite.problem(self.contents(batch))

            sound, failed = sift(sound, problem)
            rejected += failed
        for job, proposal in sound:
            job.accepted = proposal
        return rejected
