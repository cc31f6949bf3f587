"""Set up the gate for one run: find the project's tests, and see them pass as it stands."""

import contextlib
from collections.abc import Iterator, Sequence

from codemark.base.progress import Progress
from codemark.gate.detection import detect_test_command
from codemark.gate.gate import Gate
from codemark.gate.jobs import FileJob
from codemark.gate.scratch import scratch_copy
from codemark.gate.suite import NoTests, Suite
from codemark.project.discovery import Project, shown
from codemark.project.environment import child_environment, project_environment
from codemark.project.keys import Key


@contextlib.contextmanager
def open_gate(
    project: Project, files: Sequence[FileJob], key: Key, run_tests: bool, progress: Progress
) -> Iterator[Gate]:
    root, config, paths = project.root, project.config, [file.path for file in files]
    environment = project_environment(root, child_environment(key))
    command = config.test_command if run_tests else None
    if run_tests and command is None:
        command = detect_test_command(root, project.files, paths, environment)
    with contextlib.ExitStack() as stack:
        scratch = suite = None
        if command or config.format_command:
            scratch = stack.enter_context(scratch_copy(root, paths, environment, project.left_out))
        if scratch and command:
            progress.stage("Running the tests on the untouched code")
            with contextlib.suppress(NoTests):
                candidate = Suite(scratch, command, config.test_timeout)
                originals = {file.path: file.text.raw for file in files}
                candidate.baseline(originals, detected=config.test_command is None)
                suite = candidate
        if suite is None:
            why = "no tests were found" if run_tests else "tests are switched off"
            progress.notice(f"{why}, so only static checks ran")
        elif unseen := [shown(path) for path in paths if path not in suite.loaded]:
            listed = ", ".join(unseen[:3]) + f" and {len(unseen) - 3} more" * (len(unseen) > 3)
            progress.notice(f"the tests never load {listed}, so only static checks ran there")
        yield Gate(files, config, scratch, suite)
