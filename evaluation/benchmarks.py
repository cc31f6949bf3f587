"""Fidelity and verifiability on MBPP and MBJSP. Each task is a file, and no test gates marking."""

from __future__ import annotations

import contextlib
import os
import random
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from codemark import Key
from evaluation import mbjsp, mbpp, plots
from evaluation.common import experiment, positive
from evaluation.corpora import Task, tasks
from evaluation.measures import Floats, auroc, by_length, detection, pass_at
from evaluation.report import Report, Row
from evaluation.sizes import function_lines
from evaluation.texts import Corpus, Suspects, Texts, informed_log10_p, on_disk

_BENCHMARKS = {"MBPP": (".py", mbpp.verdicts), "MBJSP": (".js", mbjsp.verdicts)}
_LENGTHS = (0, 5, 10, 20)


@dataclass(frozen=True)
class Outcome:
    """Each array has the shape (tasks, keys)."""

    passed: NDArray[np.bool_]
    changed: NDArray[np.bool_]
    marked: Floats
    """log10 p. A program that fails its test has 0, whatever it holds."""
    unmarked: Floats
    last: Texts
    """The programs under the last key."""
    informed: tuple[Floats, Floats]
    """`marked` and `unmarked` again, with the registry."""


@contextlib.contextmanager
def _without_node() -> Iterator[None]:
    """The gate's `node --check` would take nine tenths of the time, and the tests show as much."""
    with on_disk({}) as folder:
        if git := shutil.which("git"):
            (folder / "git").symlink_to(git)
        with mock.patch.dict(os.environ, PATH=str(folder)):
            yield


class Benchmark:
    """The tasks that pass unmarked, or those of a random sample."""

    def __init__(self, data: Path, name: str, sample: int | None = None) -> None:
        suffix, self._run = _BENCHMARKS[name]
        self._verdicts: dict[tuple[Task, str], bool] = {}
        every = tasks(data, name.lower())
        drawn = random.sample(every, min(sample or len(every), len(every)))
        sound = self._passing([(task, task.program) for task in drawn])
        self.tasks = [task for task, passed in zip(drawn, sound, strict=True) if passed]
        if not self.tasks:
            raise SystemExit(f"no {name} task in {data} passes its own test; check the data")
        self.corpus = Corpus.of_tasks(self.tasks, suffix)
        self._originals = Suspects(self.corpus.texts)

    def _passing(self, attempts: list[tuple[Task, str]]) -> list[bool]:
        new = [attempt for attempt in dict.fromkeys(attempts) if attempt not in self._verdicts]
        self._verdicts.update(zip(new, self._run(new), strict=True))
        return [self._verdicts[attempt] for attempt in attempts]

    def measure(self, keys: list[Key], model: str = "builtin", profile: str = "dense") -> Outcome:
        passed, changed, marked, unmarked = [], [], [], []
        informed = []
        for key in keys:
            with _without_node(), on_disk({}) as folder:
                (registry := folder / "registry").touch()
                texts = self.corpus.marked(key, model=model, profile=profile, registry=registry)
                informed.append(
                    [informed_log10_p(t, key, registry) for t in (texts, self.corpus.texts)]
                )
            attempts = list(zip(self.tasks, texts.values(), strict=True))
            passed.append(self._passing(attempts))
            changed.append([task.program != program for task, program in attempts])
            marked.append(np.where(passed[-1], Suspects(texts).log10_p(key), 0.0))
            unmarked.append(self._originals.log10_p(key))
        columns = (np.array(values).T for values in (passed, changed, marked, unmarked))
        passes, changes, ours, theirs = columns
        with_registry = np.array(informed).transpose(1, 2, 0)
        both = np.where(passes, with_registry[0], 0.0), with_registry[1]
        return Outcome(passes, changes, ours, theirs, texts, both)


def _summary(name: str, outcome: Outcome) -> Row:
    count, keys = outcome.passed.shape
    areas = [auroc(*pair) for pair in zip(outcome.marked.T, outcome.unmarked.T, strict=True)]
    return {
        "Benchmark": name,
        "Tasks": count,
        "Changed": f"{outcome.changed.mean():.1%}",
        **{f"pass@{k}": f"{pass_at(k, outcome.passed):.4f}" for k in (1, 10) if k <= keys},
        **detection(outcome.marked, outcome.unmarked),
        "AUROC by key": f"{min(areas):.3f} to {max(areas):.3f}",
        "AUROC with the registry": detection(*outcome.informed)["AUROC"],
    }


def main() -> None:
    options = experiment(__doc__, keys=10, data=True)
    options.add_argument("--only", choices=_BENCHMARKS)
    options.add_argument("--tasks", type=positive, help="use a random sample")
    options.add_argument("--copydetect", action="store_true", help="give it the same programs")
    options.add_argument("--profile", choices=("plain", "dense"), default="dense")
    given = options.parse_args()
    report = Report(given.output, "benchmarks")
    outcomes, bins = {}, {}
    for name in [given.only] if given.only else _BENCHMARKS:
        benchmark = Benchmark(given.data, name, given.tasks)
        keys = [Key.generate() for _ in range(given.keys)]
        outcome = outcomes[name] = benchmark.measure(keys, profile=given.profile)
        failing = ~outcome.passed.all(axis=1)
        if failing.any():
            numbers = [{"Task": benchmark.tasks[index].number} for index in np.flatnonzero(failing)]
            report.table(f"{name}: tasks that fail once marked", numbers)
        lengths = [function_lines(*file)[1] for file in benchmark.corpus.texts.items()]
        bins[name] = by_length(lengths, _LENGTHS, outcome.marked, outcome.unmarked)
        report.keep(name, {"lines": lengths, "marked": outcome.marked, "not": outcome.unmarked})
        report.table(
            f"{name} by lines of code inside functions",
            [{"Lines": n, "Tasks": len(p[0]), **detection(*p)} for n, p in bins[name].items()],
        )
        if given.copydetect:
            from evaluation import fingerprints

            rows = fingerprints.compared(benchmark.corpus.texts, {"none": outcome.last})
            report.table(f"{name}: copydetect, given the originals", rows)
    report.table(f"All tasks, {given.keys} keys", [_summary(*each) for each in outcomes.items()])
    with plots.panels(given.output / "benchmarks.png", 1 + len(bins)) as (first, *others):
        plots.draw_roc(first, {name: (o.marked, o.unmarked) for name, o in outcomes.items()})
        for axes, name in zip(others, bins, strict=True):
            plots.draw_lengths(axes, name, bins[name])


if __name__ == "__main__":
    main()
