"""Rewrite mode against guided mode, on MBPP tasks drawn at random and gated by their asserts."""

from __future__ import annotations

import ast
import json
import math
import random
import re
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

from codemark import Key
from evaluation import writing
from evaluation.common import codemark
from evaluation.corpora import Task, tasks
from evaluation.differential import differs
from evaluation.mbpp import passes
from evaluation.measures import auroc_interval

# One process for all tasks, each stopped after two seconds, so that a run of the tests is quick.
_RUNNER = """\
import glob, resource, runpy, signal, sys, traceback
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
signal.signal(signal.SIGVTALRM, lambda *_: sys.exit("AssertionError: it does not finish"))
for path in sorted(glob.glob("task*.py")):
    signal.setitimer(signal.ITIMER_VIRTUAL, 2)
    runpy.run_path(path.replace("task", "checks/task"), runpy.run_path(path))
"""


def drawn(data: Path, count: int, seed: int) -> list[Task]:
    shuffled = tasks(data, "mbpp")
    random.Random(seed).shuffle(shuffled)
    sound = (task for task in shuffled if passes(task, task.program))
    return [next(sound) for _ in range(count)]


def masked(program: str) -> str:
    """The syntax tree with every name blanked out."""
    tree = ast.parse(program)
    for node in ast.walk(tree):
        for field in ("id", "arg", "name"):
            if isinstance(getattr(node, field, None), str):
                setattr(node, field, "")
    return ast.dump(tree)


def _verified(root: Path, key: Key) -> dict[str, float]:
    """log10 p of each task, from a copy outside the project."""
    with tempfile.TemporaryDirectory() as name:
        for path in root.glob("task*.py"):
            shutil.copy(path, name)
        files = codemark(key, "verify", name, cwd=root)["files"]
    return {Path(file["path"]).name: file["log10_p"] for file in files}


def _marked(chosen: list[Task], key: Key, *options: str) -> list[dict[str, Any]]:
    """For each task: its text, its log of attempts, and its evidence before and after."""
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        (root / "checks").mkdir()
        (root / "codemark.toml").touch()
        (root / "run.py").write_text(_RUNNER)
        paths = [root / f"task{task.number}.py" for task in chosen]
        for task, path in zip(chosen, paths, strict=True):
            path.write_bytes(task.program.encode())
            (root / "checks" / path.name).write_text(f"{task.test}\ncheck({task.entry_point})\n")
        unmarked = _verified(root, key)
        command = f"{sys.executable} -S -W ignore run.py"
        codemark(key, "mark", *paths, "--test-command", command, *options, cwd=root)
        log = root / ".codemark" / "rewrite.log"
        entries = [*map(json.loads, log.read_text().splitlines())] if log.exists() else []
        informed = _verified(root, key)
        shutil.rmtree(root / ".codemark")
        blind = _verified(root, key)
        return [
            {
                "text": path.read_text(),
                "log": [entry for entry in entries if Path(entry["path"]).name == path.name],
                "unmarked": unmarked[path.name],
                "informed": informed[path.name],
                "blind": blind[path.name],
            }
            for path in paths
        ]


def _report(chosen: list[Task], results: list[dict[str, Any]]) -> None:
    seconds = sum(result["seconds"] for result in results) / len(chosen)
    print(f"{seconds:.1f} seconds a task, with loading and tests")
    pairs = [(task, result["rewrite"]) for task, result in zip(chosen, results, strict=True)]
    for label, last in (("without Reflexion", 0), ("with Reflexion", math.inf)):
        kept = [(t, r) for t, r in pairs if any(e["kept"] and e["round"] <= last for e in r["log"])]
        different = [task.number for task, result in kept if differs(task, result["text"])]
        print(f"{label}: {len(kept)} of {len(chosen)} keep a rewrite with another structure")
        print(f"  {len(different)} differ on unseen inputs: {different}")
    reasons = (entry["reason"] for _, result in pairs for entry in result["log"])
    print(Counter(re.split("[`:;]", reason)[0] for reason in reasons).most_common())
    for mode in ("guided", "rewrite"):
        informed, blind, unmarked = (
            [result[mode][field] for result in results]
            for field in ("informed", "blind", "unmarked")
        )
        bits = -sum(informed) / len(chosen) * math.log2(10)
        area = auroc_interval(blind, unmarked).decimal()
        print(f"{mode}: {bits:.2f} bits a task with all evidence; blind AUROC {area}")


def main() -> None:
    options = writing.options(__doc__, data=True)
    options.add_argument("--tasks", type=int, default=40)
    options.add_argument("--batch", type=int, default=4, help="tasks marked, and saved, at once")
    given, flags = options.parse_known_args()  # The others go to `codemark mark`.
    saved = writing.Saved(given.save, given.seed)
    print(f"seed {saved.seed}", flush=True)
    chosen = writing.held_out(given.data, given.tasks, saved.seed, tuning=given.tuning)
    pending = [task for task in chosen if str(task.number) not in saved.done]
    for first in range(0, len(pending), given.batch):
        batch, started = pending[first : first + given.batch], time.monotonic()
        rewriting = ("--mode", "rewrite", *writing.model_flags(given), *flags)
        rewritten = _marked(batch, saved.key, *rewriting)
        seconds = (time.monotonic() - started) / len(batch)
        guided = _marked(batch, saved.key, "--model", "builtin")
        for task, one, other in zip(batch, rewritten, guided, strict=True):
            saved.update({str(task.number): {"rewrite": one, "guided": other, "seconds": seconds}})
    _report(chosen, [saved.done[str(task.number)] for task in chosen])


if __name__ == "__main__":
    main()
