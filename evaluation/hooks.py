"""How long the hooks take: idle, and on a release branch as the change and the repository grow."""

from __future__ import annotations

import argparse
import itertools
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from codemark import Key
from evaluation.corpora import standard_library

_GIT_SETTINGS = {"user.name": "bench", "user.email": "bench@example.invalid", "gc.auto": "0"}
_READS_FRAMES = re.compile(
    rb"f_locals|\bco_[a-z]+|__closure__|UnboundLocalError|capture_locals|get_instructions"
    rb"|NameError|get(argvalues|source|closurevars|generatorlocals|coroutinelocals)"
)
_TEST = "def test_nothing():\n    pass\n"


def _processor_time() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


class Bench:
    """A repository of standard-library modules, with the hooks installed."""

    def __init__(
        self, root: Path, modules: list[Path], size: int, clock: Callable[[], float]
    ) -> None:
        self.root = root
        self._clock = clock
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        key = Key.generate().secret.hex()
        self._variables = {"PATH": path, "CODEMARK_KEY": key, "CODEMARK_MODEL": "builtin"}
        self.lines = 0
        for number, module in zip(range(size), itertools.cycle(modules), strict=False):
            target = root / f"package{number // 50}" / f"module{number}.py"
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(text := module.read_bytes())
            self.lines += text.count(b"\n")
        self.run("git", "init", "-b", "main")
        for setting, value in _GIT_SETTINGS.items():
            self.run("git", "config", setting, value)
        self.run("codemark", "init")
        self.run("git", "add", "-A")
        self.run("git", "commit", "-m", "start")
        self.run("pre-commit", "install")

    def run(self, *command: str, status: int = 0) -> float:
        started = self._clock()
        done = subprocess.run(
            command, cwd=self.root, env=os.environ | self._variables, capture_output=True, text=True
        )
        if done.returncode != status:
            sys.exit(done.stdout + done.stderr)
        return self._clock() - started

    def commit(self, files: dict[str, bytes]) -> tuple[float, float]:
        """The seconds of the `git commit` that marks the files, and of the one that passes."""
        self.run("git", "switch", "-C", "release/1", "main")
        for name, text in files.items():
            (self.root / name).write_bytes(text)
        self.run("git", "add", "-A")
        first = self.run("git", "commit", "-m", "change", status=1)
        self.run("git", "add", "-A")
        return first, self.run("git", "commit", "-m", "change")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 300, 3000], help="files")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--debuggers", action="store_true", help="keep code that reads frames")
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    arguments = parser.parse_args()
    modules = [
        path
        for path in standard_library()
        if arguments.debuggers or not _READS_FRAMES.search(path.read_bytes())
    ]
    clock = _processor_time if arguments.cpu else time.perf_counter
    top = set(standard_library(top_level=True))
    small = [p for p in modules if p in top and 150 < p.read_bytes().count(b"\n") < 350]
    staged = [{f"new{n}.py": p.read_bytes() for n, p in enumerate(small[:k])} for k in (1, 10)]
    changes = {"1 file": staged[0], "10 files": staged[1]}
    changes["1 file, with tests"] = staged[0] | {"test_new.py": _TEST.encode()}
    print("Median seconds. A release commit is `the attempt that marks + the one that passes`.")
    for size in arguments.sizes:
        with tempfile.TemporaryDirectory() as folder:
            bench = Bench(Path(folder), modules, size, clock)
            print(f"{size:,} files, {bench.lines:,} lines")
            for hook in ("mark", "check"):
                idle = [bench.run(f"codemark-hook-{hook}") for _ in range(7 * arguments.repeats)]
                median = statistics.median(idle)
                print(f"  ordinary branch, {hook}: {median:.3f} (slowest {max(idle):.3f})")
            for label, files in changes.items():
                runs = [bench.commit(files) for _ in range(arguments.repeats)]
                first, second = map(statistics.median, zip(*runs, strict=True))
                print(f"  release branch, {label}: {first:.2f} + {second:.2f}", flush=True)


if __name__ == "__main__":
    main()
