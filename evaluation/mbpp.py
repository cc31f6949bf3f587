"""Guided marking of MBPP, each task in a file of its own, with no test as a gate."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import tempfile
import warnings
from pathlib import Path

from codemark import Key
from evaluation.common import codemark, parser
from evaluation.corpora import Task, tasks
from evaluation.measures import auroc


def _check(task: Task, program: str) -> None:
    signal.alarm(20)
    warnings.simplefilter("ignore")
    sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    exec(f"{program}\n{task.test}\ncheck({task.entry_point})", {"__name__": "task"})


def passes(task: Task, program: str) -> bool:
    process = multiprocessing.get_context("fork").Process(target=_check, args=(task, program))
    process.start()
    process.join()
    return process.exitcode == 0


def main() -> None:
    options = parser(__doc__, data=True)
    options.add_argument("--keys", type=int, default=1)
    arguments = options.parse_args()
    sound = [task for task in tasks(arguments.data, "mbpp") if passes(task, task.program)]
    for _ in range(arguments.keys):
        with tempfile.TemporaryDirectory() as name:
            folder, key = Path(name), Key.generate()
            paths = [folder / f"task{task.number}.py" for task in sound]
            for task, path in zip(sound, paths, strict=True):
                path.write_bytes(task.program.encode())
            before = [file["log10_p"] for file in codemark(key, "verify", ".", cwd=folder)["files"]]
            result = codemark(
                key, "mark", ".", "--model", arguments.model, "--no-tests", cwd=folder
            )
            after = [file["log10_p"] for file in codemark(key, "verify", ".", cwd=folder)["files"]]
            changed = sum(file["status"] == "marked" for file in result["files"])
            pairs = zip(sound, paths, strict=True)
            failing = [task.number for task, path in pairs if not passes(task, path.read_text())]
            print(
                f"{len(sound)} tasks, {changed} changed, failing: {failing}, "
                f"AUROC {auroc(after, before):.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
