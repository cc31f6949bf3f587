"""Compare a rewritten task with its original on inputs that its own asserts do not have."""

from __future__ import annotations

import ast
import contextlib
import copy
import math
import multiprocessing
import os
import random
import signal
import sys
import warnings
from typing import Any

from evaluation.corpora import Task

_INPUTS = 100
_DIFFERENT = 3


def _varied(value: Any, draw: random.Random) -> Any:
    """A value of the same type and about the same shape."""
    if isinstance(value, bool):
        return draw.random() < 0.5
    if isinstance(value, int | float):
        return draw.choice([value, value + draw.randint(-3, 3), type(value)(draw.randint(0, 12))])
    if isinstance(value, str):
        return "".join(draw.choices(value, k=draw.randint(0, len(value) + 2))) if value else value
    if isinstance(value, list | tuple) and value:
        items = value if draw.random() < 0.6 else draw.choices(value, k=draw.randint(0, len(value)))
        return type(value)(_varied(item, draw) for item in items)
    if isinstance(value, dict):
        return {name: _varied(item, draw) for name, item in value.items()}
    return value


def _expire(*_: object) -> None:
    raise TimeoutError


def _call(function: Any, arguments: list[Any]) -> tuple[bool, Any]:
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
    try:
        return True, function(*copy.deepcopy(arguments))
    except Exception:
        return False, None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _compare(task: Task, program: str) -> None:
    warnings.simplefilter("ignore")
    sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    signal.signal(signal.SIGVTALRM, _expire)
    functions = []
    for text in (task.program, program):
        namespace: dict[str, Any] = {"__name__": "task"}
        exec(text, namespace)
        functions.append(namespace[task.entry_point])
    known = []
    for node in ast.walk(ast.parse(task.test)):
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "candidate":
            with contextlib.suppress(ValueError):
                known.append([ast.literal_eval(argument) for argument in node.args])
    draw = random.Random(task.number)
    for _ in range(_INPUTS if known else 0):
        arguments = [_varied(argument, draw) for argument in draw.choice(known)]
        (valid, expected), (returned, found) = (_call(f, arguments) for f in functions)
        floats = isinstance(expected, float) and isinstance(found, float)
        same = math.isclose(expected, found) if floats else returned and expected == found
        if valid and not same:  # An input that the original refuses is not a fair one.
            sys.exit(_DIFFERENT)


def differs(task: Task, program: str) -> bool:
    process = multiprocessing.get_context("fork").Process(target=_compare, args=(task, program))
    process.start()
    process.join()
    return process.exitcode != 0
