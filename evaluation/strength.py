"""Evidence and lines changed against κ, for the Fourier family, the square wave and KGW.

Evidence here is the sum over a file's names and forms, with no search paid for, so that the
three are scored alike. All settings get the same keys.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from codemark import Key
from codemark.scheme.table import Channel
from evaluation import plots
from evaluation.benchmarks import Benchmark
from evaluation.common import experiment, positive
from evaluation.corpora import PYTHON_PROJECTS
from evaluation.green_list import GreenList, marking_with_green_lists
from evaluation.measures import BITS_PER_DECADE, auroc
from evaluation.report import Report
from evaluation.sizes import function_lines, lines_changed
from evaluation.texts import Corpus, Suspects

_FAMILIES = {"fourier": "Fourier", "square": "Square wave", "kgw": "Green list (KGW)"}


class Point(NamedTuple):
    bits: float
    changed: float
    """Both for each 100 lines of code inside functions."""
    area: float


def _log10_p(suspects: Suspects, key: Key, family: str) -> list[float]:
    if family == "kgw":
        return [GreenList(key).log10_p(carriers) for carriers in suspects.carriers]
    files = suspects.finding(key).files
    return [file.tally.log10_p(Channel.NAMES, Channel.FORMS) for file in files]


class Sample:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus, self._originals = corpus, Suspects(corpus.texts)
        self._hundreds = sum(function_lines(*file)[1] for file in corpus.texts.items()) / 100

    def measure(self, key: Key, family: str, strength: float) -> Point:
        if family == "kgw":
            with marking_with_green_lists():
                texts = self._corpus.marked(key, strength=strength)
        else:
            texts = self._corpus.marked(key, strength=strength, family=family)
        marked = _log10_p(Suspects(texts), key, family)
        return Point(
            -BITS_PER_DECADE * sum(marked) / self._hundreds,
            lines_changed(self._corpus.texts, texts) / self._hundreds,
            auroc(marked, _log10_p(self._originals, key, family)),
        )


def _plot(path: Path, curves: dict[str, dict[float, Point]]) -> None:
    titles = ("Bits for 100 lines", "Lines changed in 100", "AUROC on MBPP")
    with plots.panels(path, len(titles)) as row:
        for index, (axes, title) in enumerate(zip(row, titles, strict=True)):
            for family, points in curves.items():
                values = [point[index] for point in points.values()]
                axes.plot(list(points), values, "o-", markersize=4, label=_FAMILIES[family])
                axes.set_xscale("log")
                axes.set_xticks(list(points), [f"{strength:g}" for strength in points])
            axes.minorticks_off()
            axes.set(xlabel="κ", title=title)


def main() -> None:
    options = experiment(__doc__, keys=2, data=True)
    options.add_argument("--strengths", type=float, nargs="+", default=[1, 2, 3, 4, 8])
    options.add_argument("--families", choices=_FAMILIES, nargs="+", default=list(_FAMILIES))
    options.add_argument("--project", choices=[p.name for p in PYTHON_PROJECTS], default="requests")
    options.add_argument("--tasks", type=positive, default=200, help="a random sample of MBPP")
    given = options.parse_args()
    if not all(strength > 0 for strength in given.strengths):
        options.error("every strength must be above 0")
    snippets = Sample(Benchmark(given.data, "MBPP", given.tasks).corpus)
    project = Sample(Corpus.of([p for p in PYTHON_PROJECTS if p.name == given.project]))
    keys = [Key.generate() for _ in range(given.keys)]

    def point(family: str, strength: float) -> Point:
        bits, changed, _ = np.mean([project.measure(key, family, strength) for key in keys], axis=0)
        area = np.mean([snippets.measure(key, family, strength).area for key in keys])
        return Point(bits, changed, float(area))

    curves = {
        f: {strength: point(f, strength) for strength in given.strengths} for f in given.families
    }
    report = Report(given.output, "strength")
    report.keep("bits, lines changed and AUROC", curves)
    report.table(
        f"100 lines of code in {given.project}'s functions, and MBPP, {given.keys} keys",
        [
            {
                "Family": _FAMILIES[family],
                "κ": f"{strength:g}",
                "Bits": f"{bits:.1f}",
                "Lines changed": f"{changed:.1f}",
                "AUROC on MBPP": f"{area:.3f}",
            }
            for family, points in curves.items()
            for strength, (bits, changed, area) in points.items()
        ],
    )
    _plot(given.output / "strength.png", curves)


if __name__ == "__main__":
    main()
