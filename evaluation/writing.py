"""What the benchmarks of a writing model share: their tasks, their model, and their saved state."""

from __future__ import annotations

import argparse
import ast
import json
import random
import time
from pathlib import Path
from typing import Any

from codemark import Key
from codemark.base.textfile import write_atomically
from codemark.languages.edits import Unit, Unsafe
from codemark.languages.python.marking import PythonMarking
from codemark.models.choice import ModelChoice
from codemark.project.config import Config
from codemark.rewrite.drafts import Draft
from codemark.scheme.python.reader import Python
from evaluation.common import parser
from evaluation.corpora import Task, tasks
from evaluation.mbpp import passes

_FEWEST_LINES = 7


def options(description: str | None, *, data: bool = False) -> argparse.ArgumentParser:
    made = parser(description, data=data)
    made.add_argument("--endpoint", metavar="URL", help="as for `codemark mark`")
    made.add_argument("--seed", type=int, default=random.randrange(10**6), help="of the draw")
    made.add_argument("--save", type=Path, help="keep the results here, and resume from them")
    if data:
        made.add_argument("--tuning", action="store_true", help="draw from the tasks left out")
    return made


def model_flags(given: argparse.Namespace) -> list[str]:
    return ["--model", given.model, *(["--endpoint", given.endpoint] if given.endpoint else [])]


def chosen_model(name: str, endpoint: str | None) -> ModelChoice:
    config = Config(model=name, endpoint=endpoint, mode="rewrite")
    return ModelChoice(config, [], print, endpoint_is_named=True)


class Saved:
    """A run's seed, key and results. With a file, it goes on from where the last run stopped."""

    def __init__(self, file: Path | None, seed: int) -> None:
        self._file = file
        self._state: dict[str, Any] = {"seed": seed, "key": Key.generate().secret.hex(), "done": {}}
        if file and file.exists():
            self._state = json.loads(file.read_text())
        self.seed: int = self._state["seed"]
        self.key = Key.from_hex(self._state["key"])
        self.done: dict[str, Any] = self._state["done"]
        self.update({})

    def update(self, results: dict[str, Any]) -> None:
        self.done |= results
        if self._file:
            write_atomically(self._file, json.dumps(self._state).encode())


def source_of(task: Task) -> bytes:
    return task.program.replace("\r\n", "\n").encode() + b"\n"


def draft_of(task: Task) -> tuple[Unit, Draft]:
    """The task's main function, as a model is shown it. Raises Unsafe."""
    marking, source = PythonMarking(Python(), ".py"), source_of(task)
    unit = [unit for unit in marking.units(source) if unit.name == task.entry_point][-1]
    return unit, Draft(unit, unit.text(source), marking.dialect, marking.reader.scanner)


def has_draft(task: Task) -> bool:
    try:
        return bool(draft_of(task))
    except Unsafe:
        return False


def code_lines(program: str) -> int:
    """Those that hold a statement's code: not docstrings, comments or blanks."""
    tree = ast.parse(program)
    texts = [n for n in ast.walk(tree) if isinstance(n, ast.Expr)]
    left_out = {
        line
        for node in texts
        if isinstance(node.value, ast.Constant)
        for line in range(node.lineno, (node.end_lineno or 0) + 1)
    }
    lines = enumerate(map(str.strip, program.split("\n")), 1)
    return sum(at not in left_out and line[:1] not in ("", "#") for at, line in lines)


def _passes_quickly(task: Task) -> bool:
    """The tasks share one test suite, which runs hundreds of times."""
    started = time.monotonic()
    return passes(task, task.program) and time.monotonic() - started < 1


def held_out(data: Path, count: int, seed: int, *, tuning: bool = False) -> list[Task]:
    """MBPP tasks of 7 lines or more. Those whose number is divisible by 5 served for tuning."""
    shuffled = [task for task in tasks(data, "mbpp") if (task.number % 5 == 0) == tuning]
    random.Random(seed).shuffle(shuffled)
    sound = (t for t in shuffled if _passes_quickly(t) and code_lines(t.program) >= _FEWEST_LINES)
    return [next(sound) for _ in range(count)]
