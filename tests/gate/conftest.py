import contextlib
import os
import shutil
from pathlib import Path

import pytest

from codemark.base.progress import Progress
from codemark.base.textfile import TextFile
from codemark.gate.jobs import FileJob, Proposal, Step, UnitJob
from codemark.gate.opening import open_gate
from codemark.languages import markable_for
from codemark.project.config import Config
from codemark.project.discovery import Project, files_under

NPM_TOOLS = Path(__file__).parents[2] / ".check-tools" / "node_modules"


@pytest.fixture
def needs(monkeypatch):
    """`needs("eslint")` puts the real tools on the PATH, or skips the test."""

    def find(*programs):
        monkeypatch.setenv("PATH", f"{os.environ['PATH']}{os.pathsep}{NPM_TOOLS / '.bin'}")
        monkeypatch.setenv("NODE_PATH", str(NPM_TOOLS))
        for program in programs:
            if not shutil.which(program):
                pytest.skip(f"{program} is missing; run scripts/check-tools")

    return find


class Bench(Progress):
    """The real gate on a project, with edits made by hand."""

    def __init__(self, root, names, key, run_tests, config, stack):
        self.notices = []
        self.files = []
        for path in (root / name for name in names):
            file = FileJob(path, TextFile.decode(path.read_bytes()), markable_for(path))
            source = file.text.source
            units = file.language.units(source)
            file.pending = [UnitJob(file, unit, Proposal(unit.text(source))) for unit in units]
            self.files.append(file)
        self.jobs = {job.unit.name: job for file in self.files for job in file.pending}
        project = Project(root, config, files_under(root, root), [])
        self.gate = stack.enter_context(open_gate(project, self.files, key, run_tests, self))

    def notice(self, message):
        self.notices.append(message)

    @property
    def said(self):
        return "\n".join(self.notices)

    @property
    def avoided(self):
        return self.files[0].style.avoided

    @property
    def saved(self):
        return self.gate.contents()[self.files[0].path].decode()

    @property
    def dropped(self):
        return {(name, what): why for name, job in self.jobs.items() for what, why in job.dropped}

    def admit(self, **edits):
        """Each unit's edits are (old, new) pairs, known by `new`. Returns who was rejected."""
        changes = []
        for name, pairs in edits.items():
            steps = [
                Step("edit", new, lambda text, o=old, n=new: text.replace(o.encode(), n.encode()))
                for old, new in pairs
            ]
            changes.append((self.jobs[name], self.jobs[name].accepted.then(steps)))
            assert len(changes[-1][1].steps) == len(pairs)
        return {job.unit.name: why for (job, _), why in self.gate.admit(changes, self.advance)}


@pytest.fixture
def bench(project, key, monkeypatch):
    """`bench(files, **settings)` opens the gate for the first file, or those in `marked`."""
    monkeypatch.setenv("PYTEST_ADDOPTS", "-p no:hypothesispytest -p no:xdist -p no:anyio")
    with contextlib.ExitStack() as stack:

        def opened(files, marked=None, run_tests=True, root="", **settings):
            names, folder = marked or list(files)[:1], project(files) / root
            return Bench(folder, names, key, run_tests, Config(**settings), stack)

        yield opened
