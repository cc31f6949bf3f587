"""Further steps, each more intrusive, for code that has too little evidence of its own."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from codemark.evidence.weighing import Tally
from codemark.gate.jobs import FileJob, Proposal, UnitJob
from codemark.guided.marker import GuidedMarker
from codemark.scheme.reader import read_carriers
from codemark.scheme.space import Signal, scores
from codemark.scheme.table import Carriers, Channel

ENOUGH = -7.5
"""Below this log10 p, code stands by itself."""
_ENOUGH_WHEN_EDITED = -14.0
"""Edits to a fifth of the statements take about half of the evidence."""
_LONG = (150, 300)
"""Between these many lines in functions, a file's target goes from the one to the other."""
_SNIPPET_UNITS = 3
_STEPS = ("decide again", "add", "insist", "insist")
_TINY_TOKENS = 40


def is_snippet(file: FileJob) -> bool:
    """A file of a few short functions stands or falls by one or two names."""
    return len(file.language.units(file.text.source)) <= _SNIPPET_UNITS


def target_of(file: FileJob) -> float:
    source = file.text.source
    lines = sum(source.count(b"\n", unit.start, unit.end) for unit in file.language.units(source))
    return float(np.interp(lines, _LONG, (ENOUGH, _ENOUGH_WHEN_EDITED)))


def log10_p(parts: list[Carriers], signal: Signal) -> float:
    """The evidence in the names and forms of several files together."""
    carriers = Carriers.join(parts).distinct()
    values = scores(carriers, signal.permutation.of(carriers), signal.frequency)
    return Tally.of(carriers, values).log10_p(Channel.NAMES, Channel.FORMS)


def carriers_of(file: FileJob, source: bytes) -> Carriers:
    """The names and forms in some version of the file, or of one of its units."""
    carriers = read_carriers(source, file.language.reader)
    return carriers.take(np.isin(carriers.channel, (Channel.NAMES, Channel.FORMS)))


def _outside_open_units(file: FileJob) -> Carriers:
    source = file.text.source
    carriers, is_open = carriers_of(file, source), np.zeros(source.count(b"\n") + 2, bool)
    for unit in (job.unit for job in file.open_units):
        is_open[unit.line : unit.line + source.count(b"\n", unit.start, unit.end - 1) + 1] = True
    return carriers.take(~is_open[carriers.line])


def strengthen(
    markers: Mapping[FileJob, GuidedMarker],
    signal: Signal,
    chosen: dict[UnitJob, Proposal],
    target: float,
) -> None:
    """Change `chosen` a unit at a time, until these files together reach the target.

    Names that read worse, and variables in tiny functions, are a price paid for ENOUGH and for
    nothing beyond it.
    """
    whole = [carriers_of(file, file.source(chosen)) for file in markers]
    if (evidence := log10_p(whole, signal)) <= target:
        return
    fixed = [_outside_open_units(file) for file in markers]
    jobs = [job for file in markers for job in file.open_units]
    carriers = {job: carriers_of(job.file, chosen[job].text) for job in jobs}
    snippets = set(filter(is_snippet, markers))
    # Long functions go first: one more change is least felt there.
    sizes = {job: len(job.file.language.reader.scanner.scan(job.original).text) for job in jobs}
    for step, job in product(_STEPS, sorted(sizes, key=lambda job: -sizes[job])):
        is_gentle = step == "add" and sizes[job] >= _TINY_TOKENS
        if evidence <= (target if is_gentle else ENOUGH):
            continue
        marker = markers[job.file]
        if step != "decide again":
            stronger = marker.strengthened(
                chosen[job], insist=step == "insist" or job.file in snippets
            )
        else:
            stronger = next(marker.proposals(job.accepted))
        if stronger.text != chosen[job].text:
            chosen[job] = stronger
            carriers[job] = carriers_of(job.file, stronger.text)
            evidence = log10_p([*fixed, *carriers.values()], signal)
