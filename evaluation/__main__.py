"""Run the benchmarks one after another, and gather their tables, JSON and plots in one folder."""

from __future__ import annotations

import argparse
import importlib.util
import random
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

from evaluation.common import RESULTS
from evaluation.corpora import tasks
from evaluation.report import Report
from evaluation.steps import STEPS, Step

Values = Mapping[str, list[str]]
"""What stands for each {placeholder} of a step. It is empty if the user has not given it."""


def _can_load(model: str) -> bool:
    from huggingface_hub import hf_hub_download

    try:
        return Path(model).exists() or bool(hf_hub_download(model, "config.json"))
    except Exception:  # Each of the hub's HTTP clients has errors of its own.
        return False


def _lack(step: Step, words: list[str], values: Values) -> str | None:
    """What the step needs and does not have."""
    for word in words:
        if values.get(word) == []:
            return "npm" if word == "{npm}" else f"--{word.strip('{}')}"
    for package in step.packages:
        if not importlib.util.find_spec(package):
            return f"the package {package}"
    if step.node and not (shutil.which("node") and shutil.which("npm")):
        return "node and npm"
    named = [name for word in words if word in ("{writer}", "{rankers}") for name in values[word]]
    for model in (*named, *step.models):
        if not _can_load(model):
            return f"the model {model}, which is neither a path nor to be had from the hub"
    return None


def _run(step: Step, words: list[str], values: Values, folder: Path) -> str:
    arguments = [part for word in words for part in values.get(word, [word])]
    command = ["-m", f"evaluation.{step.module}", *arguments]
    print(f"\n$ python {shlex.join(command)}", flush=True)
    with (
        (folder / f"{step.name}.txt").open("w", encoding="utf-8") as log,
        subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE, text=True) as process,
    ):
        for line in process.stdout or ():
            print(line, end="", flush=True)
            log.write(line)
    return f"FAILED with status {process.returncode}" if process.returncode else "done"


def _options() -> argparse.ArgumentParser:
    options = argparse.ArgumentParser("python -m evaluation", description=__doc__)
    options.add_argument("size", choices=("quick", "full"), help="minutes, or hours with models")
    options.add_argument("data", type=Path, help="a folder with mxeval's .jsonl files")
    options.add_argument("--output", type=Path, metavar="DIR", help=f"default: {RESULTS}/SIZE")
    names = [step.name for step in STEPS]
    options.add_argument("--only", nargs="+", choices=names, metavar="STEP", help=", ".join(names))
    options.add_argument("--writer", metavar="MODEL", help="an instruction-tuned model")
    options.add_argument("--rankers", nargs="+", metavar="MODEL", help="to compare with builtin")
    options.add_argument("--rivals", metavar="DIR", help="see evaluation.scan_speed")
    options.add_argument("--programs", metavar="DIR", help="see evaluation.programs")
    return options


def main() -> None:
    given = _options().parse_args()
    for benchmark in ("mbpp", "mbjsp"):
        tasks(given.data, benchmark)
    folder = given.output or RESULTS / given.size
    npm = shutil.which("npm")
    single = {
        "data": given.data,
        "output": folder,
        "writer": given.writer,
        "rivals": given.rivals,
        "programs": given.programs,
        "seed": random.randrange(1, 10**6),
        "npm": npm and Path(npm).resolve().parents[1],
    }
    values = {f"{{{name}}}": [str(value)] if value else [] for name, value in single.items()}
    values["{rankers}"] = given.rankers or []
    report, rows = Report(folder, "summary"), []
    for step in STEPS:
        if given.only and step.name not in given.only:
            continue
        started, words = time.monotonic(), step.words(given.size)
        if words is None:
            outcome = "skipped: only the full run has it"
        elif lack := _lack(step, words, values):
            outcome = f"skipped: it needs {lack}"
        else:
            outcome = _run(step, words, values, folder)
        seconds = round(time.monotonic() - started)
        rows.append({"Step": step.name, "Outcome": outcome, "Seconds": seconds})
    report.table(f"The {given.size} run, in {folder}", rows)
    sys.exit(any(str(row["Outcome"]).startswith("FAILED") for row in rows))


if __name__ == "__main__":
    main()
