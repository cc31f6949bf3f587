"""The paper's picture: where the carriers fall in watermark space, against the wave φ."""

from __future__ import annotations

import numpy as np

from codemark.base.phrases import counted
from codemark.evidence.weighing import Tally
from codemark.reports.exhibits import marked_channels
from codemark.scheme.space import FOURIER, phases, scores
from codemark.verifying.pipeline import Examination

_BINS = 24
_LEFT, _WIDTH, _TOP, _HEIGHT = 44, 720, 16, 170


def histogram(examination: Examination) -> tuple[list[int], str]:
    """Distinct carriers by phase, the wave's crest in the middle, and where they are from."""
    scan, search, result = examination.scan, examination.strongest, examination.result
    marked = [
        scan.rows(index)
        for index, file in enumerate(result.files)
        if file.verdict == result.verdict == "marked" and examination.searches[index] is search
    ]
    rows = scan.voters
    if marked:
        rows = np.concatenate([np.arange(file.start, file.stop) for file in marked])
        rows = rows[scan.carriers.take(rows).voters()]
    carriers, positions = scan.carriers.take(rows), search.positions[rows]
    tally = Tally.of(carriers, scores(carriers, positions, search.trace.frequency))
    chosen = positions[np.isin(carriers.channel, marked_channels(tally))]
    turns = (phases(chosen, search.trace.frequency) / len(FOURIER) + 0.5) % 1
    counts = np.bincount((turns * _BINS).astype(np.intp), minlength=_BINS)
    origin = counted(len(marked), "marked file") if marked else "all files"
    return counts.tolist(), f"{counted(len(chosen), 'distinct carrier')} of {origin}"


def figure(examination: Examination) -> str:
    counts, origin = histogram(examination)
    even = sum(counts) / _BINS
    peak = max(*counts, 2 * even, 1)
    floor, step = _TOP + _HEIGHT, _WIDTH / _BINS

    def y(count: float) -> float:
        return round(floor - _HEIGHT * count / peak, 1)

    shapes = [
        f'<rect class="{"crest" if _BINS <= 4 * index < 3 * _BINS else "trough"}" '
        f'x="{_LEFT + index * step + 1}" y="{y(count)}" width="{step - 2}" '
        f'height="{floor - y(count):.1f}"/>'
        for index, count in enumerate(counts)
    ]
    wave = (
        f"{_LEFT + _WIDTH * turn:.1f},{y(even * (1 - np.cos(2 * np.pi * turn)))}"
        for turn in np.linspace(0, 1, 73)
    )
    shapes += [
        f'<polyline class="wave" points="{" ".join(wave)}"/>',
        f'<line class="even" x1="{_LEFT}" x2="{_LEFT + _WIDTH}" y1="{y(even)}" y2="{y(even)}"/>',
    ]
    for count in (0, int(peak)):
        shapes.append(f'<text x="{_LEFT - 8}" y="{y(count) + 4}" text-anchor="end">{count}</text>')
    for share, label in (
        (1, "against the key"),
        (4, "favoured by the key"),
        (7, "against the key"),
    ):
        x = _LEFT + _WIDTH * share / 8
        shapes.append(f'<text x="{x}" y="{floor + 20}" text-anchor="middle">{label}</text>')
    return (
        f'<figure><svg viewBox="0 0 {_LEFT + _WIDTH + 8} {floor + 28}" role="img" '
        f'aria-label="Carriers by position in watermark space">{"".join(shapes)}</svg>'
        f"<figcaption>Where the key sends the {origin}. Unmarked code spreads evenly (dashed "
        "line). Marked code gathers under the crest of the wave.</figcaption></figure>"
    )
