"""Further steps, each more intrusive, for code that has too little blind evidence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from codemark.evidence.weighing import Tally
from codemark.gate.jobs import FileJob, Proposal, UnitJob
from codemark.guided.marker import Marker, Reach
from codemark.scheme.reader import Reader, read_carriers
from codemark.scheme.space import Signal, scores
from codemark.scheme.table import Carriers, Channel

ENOUGH = -7.5
"""Below this log10 p, code stands by itself."""
_ENOUGH_WHEN_EDITED = -14.0
"""Edits to a fifth of the statements take about half of the evidence."""
_LONG = (150, 300)
"""Between these many lines in functions, a file's target goes from the one to the other."""
_TINY_TOKENS = 40


class Effort(NamedTuple):
    reach: Reach
    adds: bool = False
    """A variable, where otherwise the unit is decided again."""
    insists: bool = False


FOR_A_FILE = (
    Effort(Reach.EAGER),
    Effort(Reach.EAGER, adds=True),
    *[Effort(Reach.EAGER, adds=True, insists=True)] * 2,
)
FOR_A_PROJECT = (
    Effort(Reach.UNUSUAL),
    Effort(Reach.FELT),
    Effort(Reach.FELT, adds=True),
    Effort(Reach.FELT, adds=True, insists=True),
)


def target_of(file: FileJob) -> float:
    source = file.text.source
    lines = sum(source.count(b"\n", unit.start, unit.end) for unit in file.language.units(source))
    return float(np.interp(lines, _LONG, (ENOUGH, _ENOUGH_WHEN_EDITED)))


def log10_p(parts: Sequence[Carriers], signal: Signal) -> float:
    """The evidence in the names and forms of several files together."""
    carriers = Carriers.join(parts).distinct()
    values = scores(carriers, signal.permutation.of(carriers), signal.frequency)
    return Tally.of(carriers, values).log10_p(Channel.NAMES, Channel.FORMS)


def carriers_of(source: bytes, reader: Reader) -> Carriers:
    """The names and forms in a file or a unit."""
    carriers = read_carriers(source, reader)
    return carriers.take(np.isin(carriers.channel, (Channel.NAMES, Channel.FORMS)))


def _outside_open_units(file: FileJob) -> Carriers:
    source = file.text.source
    carriers = carriers_of(source, file.language.reader)
    is_open = np.zeros(source.count(b"\n") + 2, bool)
    for unit in (job.unit for job in file.open_units):
        is_open[unit.line : unit.line + source.count(b"\n", unit.start, unit.end - 1) + 1] = True
    return carriers.take(~is_open[carriers.line])


def strengthen(
    markers: Mapping[FileJob, Marker],
    signal: Signal,
    chosen: dict[UnitJob, Proposal],
    efforts: Sequence[Effort],
    targets: tuple[float, float],
    others: Sequence[Carriers] = (),
) -> float:
    """Change `chosen` a unit at a time, until these files and the others reach the first target.

    Only variables in functions that are not tiny are a price paid for the second. Returns log10 p.
    """
    whole = [carriers_of(file.source(chosen), file.language.reader) for file in markers]
    if (evidence := log10_p([*others, *whole], signal)) <= min(targets):
        return evidence
    fixed = Carriers.join([*others, *map(_outside_open_units, markers)])
    jobs = [job for file in markers for job in file.open_units]
    carriers = {job: carriers_of(chosen[job].text, job.file.language.reader) for job in jobs}
    # Long functions go first: one more change is least felt there. Rewrites go last.
    sizes = {job: len(job.file.language.reader.scanner.scan(job.original).text) for job in jobs}
    willing = [job for job in jobs if not job.dropped]
    willing.sort(key=lambda job: (bool(job.placed), -sizes[job]))
    for (reach, adds, insists), job in product(efforts, willing):
        if evidence <= targets[adds and not insists and sizes[job] >= _TINY_TOKENS]:
            continue
        marker = markers[job.file]
        if adds:
            insists |= reach == Reach.EAGER and marker.is_snippet
            stronger = marker.strengthened(job, chosen[job], reach, insist=insists)
        else:
            stronger = marker.proposal(job, reach)
        if stronger.text != chosen[job].text:
            chosen[job] = stronger
            carriers[job] = carriers_of(stronger.text, job.file.language.reader)
            evidence = log10_p([fixed, *carriers.values()], signal)
    return evidence
