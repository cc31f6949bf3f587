"""Rewrite mode against guided mode, on MBPP tasks drawn at random and gated by their asserts.

The tasks are marked as one project.
"""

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
from itertools import product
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


def _verified(root: Path, key: Key) -> dict[str, dict[str, float]]:
    """log10 p of each task, blind and informed, from a copy outside the project."""
    with tempfile.TemporaryDirectory() as name:
        for path in root.glob("task*.py"):
            shutil.copy(path, name)
        files = codemark(key, "verify", name, "--blind", cwd=root)["files"]
        copies = codemark(key, "verify", name, cwd=root)["copies"]
    return {
        Path(file["path"]).name: {
            "blind": file["log10_p"],
            "informed": sum(copy["log10_p"] for copy in copies if copy["path"] == file["path"]),
        }
        for file in files
    }


def _marked(chosen: list[Task], root: Path, key: Key, *options: str) -> list[dict[str, Any]]:
    """For each task: its text, its log of attempts, and the evidence in it and in its original."""
    shutil.rmtree(root, ignore_errors=True)
    (root / "checks").mkdir(parents=True)
    (root / "codemark.toml").touch()
    (root / "run.py").write_text(_RUNNER)
    paths = {root / f"task{task.number}.py": task for task in chosen}
    for path, task in paths.items():
        path.write_bytes(task.program.encode())
        (root / "checks" / path.name).write_text(f"{task.test}\ncheck({task.entry_point})\n")
    command = f"{sys.executable} -S -W ignore run.py"
    codemark(key, "mark", *paths, "--test-command", command, *options, cwd=root)
    log = root / ".codemark" / "rewrite.log"
    entries = [*map(json.loads, log.read_text().splitlines())] if log.exists() else []
    texts, marked = {path: path.read_text() for path in paths}, _verified(root, key)
    for path, task in paths.items():
        path.write_bytes(task.program.encode())
    unmarked = _verified(root, key)
    return [
        {
            "text": text,
            "log": [entry for entry in entries if Path(entry["path"]).name == path.name],
            "marked": marked[path.name],
            "unmarked": unmarked[path.name],
        }
        for path, text in texts.items()
    ]


def _report_rewrites(chosen: list[Task], results: list[dict[str, Any]]) -> None:
    pairs = list(zip(chosen, results, strict=True))
    for label, last in (("without Reflexion", 0), ("with Reflexion", math.inf)):
        kept = [(t, r) for t, r in pairs if any(e["kept"] and e["round"] <= last for e in r["log"])]
        different = [task.number for task, result in kept if differs(task, result["text"])]
        print(f"{label}: {len(kept)} of {len(chosen)} keep a rewrite with another structure")
        print(f"  {len(different)} differ on unseen inputs: {different}")
    reasons = (entry["reason"] for result in results for entry in result["log"])
    print(Counter(re.split("[`:;]", reason)[0] for reason in reasons).most_common())


def _report_evidence(label: str, results: list[dict[str, Any]]) -> None:
    sides = [[result[side] for result in results] for side in ("marked", "unmarked")]
    bits, chance = (-sum(x["informed"] for x in side) / len(side) * math.log2(10) for side in sides)
    area = auroc_interval(*([x["blind"] for x in side] for side in sides)).decimal()
    print(f"{label}: {bits:.2f} informed bits a task (originals {chance:.2f}); blind AUROC {area}")


def main() -> None:
    options = writing.options(__doc__, data=True)
    options.add_argument("--tasks", type=int, default=40)
    options.add_argument("--skip", type=int, default=0, help="so many tasks of the draw")
    given, flags = options.parse_known_args()  # The others go to `codemark mark`.
    saved = writing.Saved(given.save, given.seed)
    print(f"seed {saved.seed}", flush=True)
    count = given.skip + given.tasks
    chosen = writing.held_out(given.data, count, saved.seed, tuning=given.tuning)[given.skip :]
    modes = {
        "rewrite": ("--mode", "rewrite", *writing.model_flags(given), *flags),
        "guided": ("--model", "builtin"),
    }
    # codemark caches replies by the project's path, so a second profile, or run, finds them there.
    root = Path(tempfile.gettempdir(), f"codemark-rewrite-{saved.key.fingerprint[:16]}")
    for profile, mode in product(("plain", "dense"), modes):
        if (label := f"{mode}, {profile}") not in saved.done:
            started = time.monotonic()
            results = _marked(chosen, root, saved.key, "--profile", profile, *modes[mode])
            saved.update({label: results})
            print(f"{label}: {(time.monotonic() - started) / len(chosen):.1f} seconds a task")
        _report_evidence(label, saved.done[label])
    _report_rewrites(chosen, saved.done["rewrite, plain"])
    shutil.rmtree(root, ignore_errors=True)


if __name__ == "__main__":
    main()
