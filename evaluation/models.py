"""Guided marking with each model against `builtin`, on the same code and under the same keys."""

from __future__ import annotations

import time

import numpy as np

from codemark import Key
from evaluation.benchmarks import Benchmark
from evaluation.common import experiment, positive
from evaluation.corpora import PYTHON_PROJECTS
from evaluation.measures import auroc_interval, pass_at
from evaluation.report import Report
from evaluation.sizes import lines_changed
from evaluation.texts import Corpus, Suspects, Texts


def main() -> None:
    options = experiment(__doc__, keys=1, data=True)
    options.add_argument("--models", nargs="+", required=True, help="as for `codemark mark`")
    options.add_argument("--project", choices=[p.name for p in PYTHON_PROJECTS], default="requests")
    options.add_argument("--tasks", type=positive, default=60, help="a random sample of MBPP")
    given = options.parse_args()
    benchmark = Benchmark(given.data, "MBPP", given.tasks)
    corpus = Corpus.of([p for p in PYTHON_PROJECTS if p.name == given.project])
    keys = [Key.generate() for _ in range(given.keys)]
    rows = []
    builtin: dict[Key, Texts] = {}
    for model in dict.fromkeys(["builtin", *given.models]):
        outcome = benchmark.measure(keys, model)
        started = time.process_time()
        copies = {key: corpus.marked(key, model=model) for key in keys}
        seconds = (time.process_time() - started) / len(keys)
        builtin = builtin or copies
        means: dict[str, list[float]] = {
            "log10 p": [Suspects(copies[key]).finding(key).log10_p for key in keys],
            "Lines changed": [lines_changed(corpus.texts, copies[key]) for key in keys],
            "Lines unlike builtin's": [lines_changed(builtin[key], copies[key]) for key in keys],
        }
        rows.append(
            {
                "Model": model.rpartition("/")[2],
                "pass@1": f"{pass_at(1, outcome.passed):.3f}",
                "AUROC": auroc_interval(outcome.marked, outcome.unmarked).decimal(),
                **{name: f"{np.mean(values):.0f}" for name, values in means.items()},
                "Processor seconds": f"{seconds:.1f}",
            }
        )
    title = f"{len(benchmark.tasks)} MBPP tasks, then {given.project}, {given.keys} keys"
    Report(given.output, "models").table(title, rows)


if __name__ == "__main__":
    main()
