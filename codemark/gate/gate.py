"""Syntax, interface, the project's checks, then its tests: what a change must pass to be kept."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.gate.formatting import Formatting
from codemark.gate.jobs import Change, FileJob, UnitJob
from codemark.gate.narrowing import Docket, Fault, Judge, Trial
from codemark.gate.suite import Failure, Suite, Trying
from codemark.gate.tools import findings
from codemark.gate.tools.checks import Broken, Check
from codemark.gate.versions import Report, Version, new_faults
from codemark.project.config import Config

Rejections = list[tuple[Change, str]]
_FRUITLESS_SEARCHES = 3
_CHEAP_CONFIRMATIONS = 3


class Gate:
    def __init__(
        self,
        files: Sequence[FileJob],
        config: Config,
        formatting: Formatting | None = None,
        checks: Sequence[Check] = (),
        suite: Suite | None = None,
    ) -> None:
        self.suite = suite
        self._files = files
        self._formatting = formatting
        self._checks = checks
        texts = {job: job.original for file in files for job in file.pending}
        self._original = Version(files, texts, {file.path: file.text.raw for file in files})
        self._on_run: Callable[[], None] = lambda: None
        self._is_steady = False

        @functools.lru_cache(maxsize=4)
        def interface(file: FileJob, source: bytes) -> Mapping[str, object]:
            return file.language.interface(source, config.rename_parameters)

        self._interface = interface
        # Only the build knows where some headers are. Then the tests' own compiler is the check.
        self._compiles = functools.cache(
            lambda file: not file.language.compiler_error(file.text.source, file.path)
        )

    def static_problem(
        self, file: FileJob, changes: list[Change], may_differ: Sequence[str] = ()
    ) -> str | None:
        source = file.source(dict(changes))
        if error := file.language.syntax_error(source, file.path):
            return f"it does not parse: {error}"
        is_free = any(not new.steps and new.text != job.original for job, new in changes)
        if is_free and (error := file.language.compiler_error(source, file.path)):
            if self._compiles(file):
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
        return self._formatting.apply(contents) if self._formatting else contents

    def _version(self, trial: Trial) -> Version:
        self._on_run()
        texts = {j: trial.get(j, j.accepted).text for file in self._files for j in file.pending}
        return Version(self._files, texts, self.contents(list(trial.items())))

    def _static(self, docket: Docket, may_differ: Sequence[str], passed: set[Change]) -> None:
        def judge(file: FileJob, trial: Trial) -> list[Fault]:
            problem = self.static_problem(file, list(trial.items()), may_differ)
            return [Fault(problem)] if problem else []

        for file in self._files:
            own = {job: docket.trial[job] for job in file.pending if job in docket.trial}
            if not passed.issuperset(own.items()) and (faults := judge(file, own)):
                docket.bisect(faults[0], functools.partial(judge, file), among=own)
        passed.update(docket.trial.items())

    def _check(self, docket: Docket, check: Check) -> None:
        accepted = self._version({})
        try:
            olds = [Report(v, check.findings(v.contents)) for v in (self._original, accepted)]
        except Broken as problem:
            raise CodemarkError(f"{problem}; mend it, or pass --no-tests") from None

        def judge(trial: Trial) -> list[Fault]:
            version = self._version(trial)
            try:
                return new_faults(
                    check.name, Report(version, check.findings(version.contents)), olds
                )
            except Broken as problem:
                reason = str(problem)
            try:
                check.confirm(accepted.contents)
            except Broken as problem:
                raise CodemarkError(
                    f"{problem} on code that it checked before; mend it, or raise --test-timeout"
                ) from None
            return [Fault(reason)]

        docket.narrow(judge)

    def _coverage_judge(self, suite: Suite) -> Judge:
        versions = (self._original, self._version({})) if suite.measured else ()
        olds = [Report(version, suite.result(version.contents).missed) for version in versions]

        def judge(trial: Trial) -> list[Fault]:
            version = self._version(trial)
            missed = suite.result(version.contents).missed
            # Elsewhere, a line that is missed only now is a matter of chance.
            own = [one for one in missed if one.path is None or version.place(one)[0] in trial]
            return new_faults("coverage", Report(version, own), olds) if own else []

        return judge

    def _confirmed(
        self, suite: Suite, failure: Failure, version: Version
    ) -> tuple[Trying, int] | None:
        """How to see this failure again, and how often before blaming an edit. None for a flake."""
        sound = self.contents()
        if (attempt := suite.focused(failure, sound)) and attempt(version.contents):
            return attempt, _CHEAP_CONFIRMATIONS
        if suite.result(version.contents, again=True).failure is None:
            suite.excuse(failure)
            return None
        if not self._is_steady and (unprovoked := suite.result(sound, again=True).failure):
            suite.excuse(unprovoked)
            return None
        self._is_steady = True
        return lambda contents: suite.result(contents, again=True).failure, 1

    def _blame(self, docket: Docket, suite: Suite, failure: Failure, version: Version) -> None:
        if not (way := self._confirmed(suite, failure, version)):
            return
        attempt, confirmations = way

        def judge(trial: Trial) -> list[Fault]:
            found = attempt(self._version(trial).contents)
            return [Fault(f"{found.reason}\n{found.output}")] if found else []

        hints: list[tuple[UnitJob, int]] = []
        folder = failure.part.command.folder
        for frame in findings.anything(failure.output, lambda n: suite.scratch.original(n, folder)):
            job, line = version.place(frame)
            hints += [(job, line)] if job else []
        drops = docket.drops
        docket.bisect(Fault(failure.reason, hints=tuple(hints)), judge, confirmations)
        if docket.drops == drops:  # They failed with all the edits, and now pass with them.
            suite.excuse(failure)

    def _test(self, docket: Docket, suite: Suite) -> None:
        """Returns when the tests pass, or when something was dropped."""
        drops = docket.drops
        for attempt in range(_FRUITLESS_SEARCHES + 1):
            version = self._version(docket.trial)
            failure = suite.result(version.contents).failure
            if failure and attempt:
                failure = suite.result(version.contents, again=True).failure
            if not (failure and failure.names):
                docket.narrow(self._coverage_judge(suite))
            if failure and docket.drops == drops:
                self._blame(docket, suite, failure, version)
            if failure is None or docket.drops > drops:
                return
        if failure := suite.result(version.contents).failure:
            raise CodemarkError(
                f"the tests fail whatever the edits ({failure.reason}); pass a steadier "
                "--test-command, or --no-tests"
            )

    def admit(
        self, changes: list[Change], on_run: Callable[[], None], may_differ: Sequence[str] = ()
    ) -> Rejections:
        """Accept every edit that passes. Returns the changes of which none did, and why."""
        self._on_run = on_run
        docket = Docket(changes)
        passed: set[Change] = set()
        stages = [functools.partial(self._static, docket, may_differ, passed)]
        stages += [functools.partial(self._check, docket, check) for check in self._checks]
        if self.suite:
            stages.append(functools.partial(self._test, docket, self.suite))
        # What is left after a drop has to pass the cheaper stages again, before any dearer one.
        done = 0
        while docket.trial and done < len(stages):
            drops = docket.drops
            stages[done]()
            done = done + 1 if docket.drops == drops else 0
        for job, proposal in docket.trial.items():
            job.accepted = proposal
        return docket.rejected
