"""The code that benchmarks run on."""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
import sysconfig
import tarfile
from dataclasses import dataclass
from pathlib import Path

CACHE = Path("evaluation-results/cache").resolve()


@dataclass(frozen=True)
class Project:
    name: str
    version: str
    package: str
    """The folder to mark, below the project's root."""

    def copy_to(self, folder: Path) -> Path:
        """A fresh copy of the PyPI source archive. Returns its root."""
        stem = f"{self.name.replace('-', '_')}-{self.version}"
        if not (archive := CACHE / f"{stem}.tar.gz").exists():
            pip = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-d", str(CACHE)]
            wanted = ["--no-binary", self.name, f"{self.name}=={self.version}"]
            subprocess.run([*pip, *wanted], check=True)
        shutil.rmtree(folder / stem, ignore_errors=True)
        with tarfile.open(archive) as unpacked:
            unpacked.extractall(folder, filter="data")
        return folder / stem


PROJECTS = (
    Project("more-itertools", "10.7.0", "more_itertools"),
    Project("jinja2", "3.1.6", "src"),
    Project("click", "8.2.1", "src"),
)
"""Those whose own tests are run as well."""
PYTHON_PROJECTS = (
    *PROJECTS,
    Project("werkzeug", "3.1.3", "src"),
    Project("requests", "2.32.4", "src"),
    Project("rich", "13.9.4", "rich"),
)


def standard_library(*, top_level: bool = False) -> list[Path]:
    """This interpreter's own modules, without their tests."""
    root = Path(sysconfig.get_path("stdlib"))
    left_out = {"site-packages", "test", "tests", "idle_test"}
    paths = root.glob("*.py") if top_level else root.rglob("*.py")
    return sorted(path for path in paths if not left_out & {*path.relative_to(root).parts})


@dataclass(frozen=True)
class Task:
    """A problem of MBPP or MBJSP, in mxeval's format."""

    number: int
    program: str
    test: str
    entry_point: str


def _task(line: str) -> Task | None:
    row = json.loads(line)
    number, solution = int(row["task_id"].rpartition("/")[2]), row["canonical_solution"]
    if not solution:
        return None
    if not all(isinstance(row[field], str) for field in ("test", "entry_point")):
        raise TypeError("test and entry_point must be strings")
    return Task(number, row["prompt"] + solution, row["test"], row["entry_point"])


def tasks(data: Path, benchmark: str) -> list[Task]:
    """The tasks that have a solution. `benchmark` is "mbpp" or "mbjsp"."""
    cure = "get it from data/mbxp in github.com/amazon-science/mxeval"
    if not data.is_dir():
        sys.exit(f"{data} is not a folder; name one with {benchmark}_release*.jsonl, and {cure}")
    files = sorted(data.glob(f"{benchmark}_release*.jsonl"))
    if not files:
        sys.exit(f"{data} holds no {benchmark}_release*.jsonl; {cure}")
    found, place = [], str(files[-1])
    try:
        for number, line in enumerate(files[-1].read_text("utf-8").split("\n"), 1):
            place = f"{files[-1]}, line {number},"
            if line.strip() and (task := _task(line)):
                found.append(task)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        sys.exit(f"{place} is not in mxeval's format ({type(error).__name__}: {error}); {cure}")
    if not found:
        sys.exit(f"{files[-1]} holds no task with a solution; {cure}")
    return found


UNTUNED = (
    Project("astral", "3.2", "src/astral"),
    Project("bibtexparser", "1.4.3", "bibtexparser"),
    Project("mido", "1.3.3", "mido"),
    Project("pysubs2", "1.8.0", "pysubs2"),
    Project("simpy", "4.1.1", "src"),
    Project("pyvisa", "1.15.0", "pyvisa/resources"),
)
"""Kept out of tuning, but for a few readability rules and the threshold for locating."""
