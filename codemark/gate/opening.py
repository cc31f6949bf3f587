"""Set up the gate for one run: find the project's tools and tests, and run them as it stands."""

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.gate import coverage
from codemark.gate.builds import Build, builds_of
from codemark.gate.detection import detect_test_commands
from codemark.gate.formatting import Formatting
from codemark.gate.gate import Gate
from codemark.gate.jobs import FileJob
from codemark.gate.runners import shown_names
from codemark.gate.scratch import Scratch, scratch_copy
from codemark.gate.settings.objections import avoided_under
from codemark.gate.settings.sources import Sources
from codemark.gate.suite import Suite
from codemark.gate.tools.checks import Broken, Check, CommandCheck, ToolCheck
from codemark.gate.tools.findings import UNREADABLE
from codemark.gate.tools.setups import Setup, find_setups
from codemark.project.config import Config
from codemark.project.discovery import Project, shown
from codemark.project.environment import child_environment, project_environment
from codemark.project.keys import Key


def _new_error(check: Check, known: int, contents: Mapping[Path, bytes]) -> str | None:
    """For rewrite mode, whose trial versions have no units to place a finding in."""
    try:
        found = check.findings(contents)
    except Broken as problem:
        return str(problem)
    lines = "\n".join(f"{one.code} {one.message}" for one in found)
    return f"{check.name} found errors\n{lines}" if len(found) > known else None


def _is_vital(build: Build, files: Sequence[FileJob]) -> bool:
    """An example's build need not work here, nor that of an extension to Python or JavaScript."""
    return 2 * len(build.paths) >= len(files) and all(f.language.is_steered for f in files)


class _Opening:
    def __init__(
        self, files: Sequence[FileJob], config: Config, scratch: Scratch, progress: Progress
    ) -> None:
        self._files = files
        self._originals = {file.path: file.text.raw for file in files}
        self._scratch = scratch
        self._timeout = config.test_timeout
        self._progress = progress
        self.formatting = Formatting(scratch, config.test_timeout)
        self.suite = Suite(scratch, config.test_timeout, progress)
        self.checks: list[Check] = []
        self.checked: set[tuple[Setup, Path]] = set()
        self.used: list[str] = []

    def add_tool(self, setup: Setup) -> None:
        tool = setup.tool
        self._progress.stage(f"Running {tool.name} on the untouched code")
        try:
            if tool.read is None:
                self.used += [tool.name] * self.formatting.use_if_clean(setup, self._files)
                return
            check = ToolCheck(setup, tool.read, self._scratch, self._timeout)
            found = check.findings(self._originals)
        except Broken as problem:
            self._progress.notice(f"{problem} before any change, so it did not check the edits")
            return
        if unread := {one.path for one in found if one.code == UNREADABLE and one.path}:
            names = shown_names(list(map(shown, unread)), 3)
            self._progress.notice(f"{tool.name} cannot read {names}, so it checked no edit there")
        self.checks.append(check)
        self.used.append(tool.name)
        self.checked |= {(setup, path) for path in setup.paths if path not in unread}
        if check.compiled:
            self.suite.loaded |= check.compiled
            self.suite.compilers[str(setup.command)] = functools.partial(
                _new_error, check, len(found)
            )

    def add_command(self, command: str) -> None:
        self._progress.stage(f"Running {command} on the untouched code")
        check = CommandCheck(command, self._scratch, self._timeout)
        try:
            check.findings(self._originals)
        except Broken as problem:
            raise CodemarkError(
                f"the check command {problem} before any change; mend it, or raise --test-timeout"
            ) from None
        if check.fails_without_places:
            self._progress.notice(
                f"{check.name} fails before any change and names no line, so only a new line in "
                "its output counts against an edit"
            )
        self.checks.append(check)
        self.used.append(check.name)

    def add_build(self, build: Build, sources: Sources) -> None:
        self._progress.stage("Building and testing the untouched code")
        try:
            self.suite.add(
                build.command, self._originals, sources, detected=True, built=build.paths
            )
        except CodemarkError:
            if _is_vital(build, self._files):
                raise
            self._progress.notice(f"`{build.command}` fails before any change, so it was not run")


def _installed(
    builds: Sequence[Build], files: Sequence[FileJob], progress: Progress
) -> list[Build]:
    if absent := shown_names({build.lacks for build in builds if build.lacks}):
        problem = f"the project is built with {absent}, which is not on PATH"
        if any(build.lacks and _is_vital(build, files) for build in builds):
            raise CodemarkError(f"{problem}; install it, or pass --test-command or --no-tests")
        progress.notice(problem)
    return [build for build in builds if not build.lacks]


def _steer(
    files: Sequence[FileJob], setups: Sequence[Setup], sources: Sources, opening: _Opening | None
) -> None:
    """Tell the marker what the project's tools would object to: an edit never made costs no run."""
    checked = opening.checked if opening else set()
    measured = opening.suite.measured if opening and not opening.suite.is_slow else set()
    for file in files:
        path, avoided = file.path, file.style.avoided
        for setup in (setup for setup in setups if path in setup.paths):
            objections = setup.tool.objections(sources, path)
            avoided |= avoided_under(objections, tool_runs=(setup, path) in checked)
        if coverage.enforced(sources, path):
            avoided |= avoided_under([coverage.UNMEASURED], tool_runs=path in measured)
        file.style = replace(file.style, avoided=avoided)


def _say_what_runs(
    paths: Sequence[Path], opening: _Opening | None, run_tests: bool, progress: Progress
) -> None:
    if opening and opening.used:
        progress.notice(f"edits must pass {', '.join(dict.fromkeys(opening.used))}")
    if not (opening and opening.suite.command):
        why = "no tests were found" if run_tests else "tests are switched off"
        progress.notice(f"{why}, so only static checks ran")
    elif unseen := [shown(path) for path in paths if path not in opening.suite.loaded]:
        progress.notice(
            f"the tests never load {shown_names(unseen, 3)}, so only static checks ran there"
        )


@contextlib.contextmanager
def open_gate(
    project: Project, files: Sequence[FileJob], key: Key, run_tests: bool, progress: Progress
) -> Iterator[Gate]:
    root, config, paths = project.root, project.config, [file.path for file in files]
    environment = project_environment(root, child_environment(key))
    sources = Sources(root)
    setups = list(find_setups(sources, paths, environment))
    wanted = [s for s in setups if run_tests and (s.tool.read or not config.format_command)]
    if absent := {setup.tool.program for setup in wanted if not setup.command}:
        progress.notice(f"configured but not installed, and so not run: {shown_names(absent)}")
    tools = [setup for setup in wanted if setup.command]
    commands = [config.test_command] if run_tests and config.test_command else []
    builds = []
    if run_tests and not commands:
        commands = detect_test_commands(root, project.files, paths, environment)
        builds = _installed(list(builds_of(root, paths, environment)), files, progress)
    with contextlib.ExitStack() as stack:
        opening = None
        if commands or builds or tools or config.format_command or config.check_commands:
            scratch = stack.enter_context(scratch_copy(root, paths, environment, project.left_out))
            opening = _Opening(files, config, scratch, progress)
            if config.format_command:
                opening.formatting.use_command(config.format_command, files)
            for setup in tools:
                opening.add_tool(setup)
            for command in config.check_commands:
                opening.add_command(command)
            for command in commands:
                progress.stage("Running the tests on the untouched code")
                originals = {file.path: file.text.raw for file in files}
                opening.suite.add(command, originals, sources, detected=not config.test_command)
            for build in builds:
                opening.add_build(build, sources)
        _steer(files, setups, sources, opening)
        for path in dict.fromkeys(sources.unreadable):
            progress.notice(f"{shown(path)} cannot be read, so its settings were not followed")
        _say_what_runs(paths, opening, run_tests, progress)
        if opening:
            suite = opening.suite if opening.suite.command else None
            yield Gate(files, config, opening.formatting, opening.checks, suite)
        else:
            yield Gate(files, config)
