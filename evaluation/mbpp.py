"""Run MBPP's tests."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from evaluation.corpora import Task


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


def verdicts(attempts: Sequence[tuple[Task, str]]) -> list[bool]:
    """Whether each program passes its task's test."""
    return [passes(task, program) for task, program in attempts]
