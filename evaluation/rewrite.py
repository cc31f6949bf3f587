"""Rewrite mode on MBPP tasks drawn at random, each gated by its own asserts."""

from __future__ import annotations

import ast
import json
import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from codemark import Key
from codemark.evidence.weighing import Tally
from codemark.scheme.python.reader import Python
from codemark.scheme.reader import read_carriers
from codemark.scheme.space import UNTAGGED, Permutation, scores
from codemark.scheme.table import Channel
from evaluation.common import codemark, parser
from evaluation.corpora import Task, tasks
from evaluation.differential import differs
from evaluation.mbpp import passes
from evaluation.measures import auroc, auroc_interval

# One process for all tasks, each stopped after two seconds, so that a run of the tests is quick.
_RUNNER = """\
import glob, resource, runpy, signal, sys, traceback
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
signal.signal(signal.SIGALRM, lambda *_: sys.exit("AssertionError: it does not finish"))
for path in sorted(glob.glob("task*.py")):
    signal.alarm(2)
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


def tokens_alone(program: str, key: Key) -> float:
    carriers = read_carriers(program.encode(), Python()).distinct()
    values = scores(carriers, Permutation(key).of(carriers), UNTAGGED)
    return Tally.of(carriers, values).log10_p(Channel.TOKENS)


def _mark(
    chosen: list[Task], programs: list[str], key: Key, *options: str
) -> tuple[list[str], list[dict[str, object]]]:
    """The marked programs, and the log of attempts."""
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        (root / "checks").mkdir()
        (root / "run.py").write_text(_RUNNER)
        paths = [root / f"task{task.number}.py" for task in chosen]
        for task, program, path in zip(chosen, programs, paths, strict=True):
            path.write_bytes(program.encode())
            (root / "checks" / path.name).write_text(f"{task.test}\ncheck({task.entry_point})\n")
        command = f"{sys.executable} -S -W ignore run.py"
        codemark(key, "mark", *paths, "--test-command", command, *options, cwd=root)
        log = root / ".codemark" / "rewrite.log"
        entries = map(json.loads, log.read_text().splitlines()) if log.exists() else ()
        return [path.read_text() for path in paths], list(entries)


def _whole(programs: list[str], key: Key) -> list[float]:
    with tempfile.TemporaryDirectory() as name:
        for number, program in enumerate(programs):
            (Path(name) / f"{number}.py").write_text(program)
        return [file["log10_p"] for file in codemark(key, "verify", ".", cwd=Path(name))["files"]]


def _processor_time() -> float:
    """Of the commands that have ended, and of all that they ran."""
    return os.times().children_user + os.times().children_system


def main() -> None:
    from codemark.languages import rule_names

    options = parser(__doc__, data=True)
    options.add_argument("--tasks", type=int, default=50)
    options.add_argument("--seed", type=int, default=random.randrange(10**6), help="of the draw")
    options.add_argument("--rounds", default="3")
    options.add_argument("--save", type=Path, help="write the rewrites and the log here, as JSON")
    arguments = options.parse_args()
    chosen, key = drawn(arguments.data, arguments.tasks, arguments.seed), Key.generate()
    originals = [task.program for task in chosen]
    unfinished = [word for rule in rule_names() for word in ("--disable", rule)]
    started = _processor_time()
    rewriting = ("--mode", "rewrite", "--model", arguments.model, "--rounds", arguments.rounds)
    rewritten, log = _mark(chosen, originals, key, *rewriting, *unfinished)
    seconds = (_processor_time() - started) / len(chosen)
    print(f"seed {arguments.seed}: {seconds:.1f} CPU seconds a task, with loading and tests")
    if arguments.save:
        arguments.save.write_text(json.dumps([originals, rewritten, log]))

    at_once = {Path(str(e["path"])).name for e in log if e["kept"] and e["round"] == 0}
    pairs = zip(chosen, rewritten, strict=True)
    kept = [(task, text) for task, text in pairs if masked(text) != masked(task.program)]
    first = [(task, text) for task, text in kept if f"task{task.number}.py" in at_once]
    unmarked = [tokens_alone(program, key) for program in originals]
    for label, group in (("without Reflexion", first), ("with Reflexion", kept)):
        different = [task.number for task, text in group if differs(task, text)]
        found = [tokens_alone(text, key) for _, text in group]
        area = auroc_interval(found, unmarked).decimal() if found else "undefined"
        print(f"{label}: {len(group)} of {len(chosen)} kept; tokens AUROC of those {area}")
        print(f"  {len(different)} differ on unseen inputs: {different}")
    print(
        f"tokens AUROC, all tasks: {auroc([tokens_alone(t, key) for t in rewritten], unmarked):.3f}"
    )
    print(Counter(str(entry["reason"]).split("`")[0].split(":")[0] for entry in log).most_common())
    before = _whole(originals, key)
    for label, programs in (("guided", originals), ("rewrite, then guided", rewritten)):
        finished, _ = _mark(chosen, programs, key, "--model", "builtin")
        area = f"{auroc([tokens_alone(text, key) for text in finished], unmarked):.3f}"
        print(f"{label}: AUROC {auroc(_whole(finished, key), before):.3f}; tokens alone {area}")


if __name__ == "__main__":
    main()
