"""The benchmarks' plots, as small PNG files."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from evaluation.measures import LEVELS, Floats, roc, share

Pair = tuple[Floats, Floats]
"""log10 p of marked and of unmarked texts."""


@contextlib.contextmanager
def panels(path: Path, count: int) -> Iterator[list[Axes]]:
    figure = Figure(figsize=(3.7 * count, 3.2), layout="constrained")
    row = [figure.add_subplot(1, count, number + 1) for number in range(count)]
    yield row
    for axes in row:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small", frameon=False)
    figure.savefig(path, dpi=90)


def draw_roc(axes: Axes, curves: Mapping[str, Pair]) -> None:
    for label, (marked, unmarked) in curves.items():
        axes.plot(*roc(marked, unmarked), label=label, drawstyle="steps-post")
    chance = np.geomspace(1e-3, 1)
    axes.plot(chance, chance, ":", color="grey", label="chance")
    axes.set(xscale="log", xlim=(1e-3, 1), ylim=(0, 1.02), title="ROC")
    axes.set(xlabel="False-positive rate", ylabel="True-positive rate")


def draw_lengths(axes: Axes, title: str, bins: Mapping[str, Pair]) -> None:
    places = np.arange(len(bins))
    for level in LEVELS:
        value, low, high = np.array([share(marked <= level) for marked, _ in bins.values()]).T
        axes.plot(places, value, "o-", markersize=4, label=f"p ≤ 1e{level}")
        axes.fill_between(places, low, high, alpha=0.12)
    axes.set_xticks(places, list(bins), fontsize="small", rotation=30)
    axes.set(title=title, xlabel="Lines of code inside functions", ylabel="Share found")
    axes.set_ylim(-0.02, 1.02)


def draw_freedom(axes: Axes, files: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> None:
    """For each label, the files' bits of freedom and bits of evidence."""
    for label, (freedom, evidence) in files.items():
        axes.scatter(freedom, evidence, s=8, alpha=0.6, label=label)
    axes.axline((1, 1), (10, 10), color="grey", linestyle=":", label="equal")
    axes.set(xscale="log", yscale="log", xlim=(1, None), ylim=(1, None), title="Each file")
    axes.set(xlabel="Bits of freedom", ylabel="Bits of evidence")
