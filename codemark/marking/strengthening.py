"""Further steps, each more intrusive, for code that has too little evidence of its own."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from codemark.carriers.reader import read_carriers
from codemark.carriers.table import Carriers, Channel
from codemark.guided.marker import GuidedMarker, Proposal
from codemark.marking.jobs import FileJob, UnitJob
from codemark.signal.evidence import Tally
from codemark.signal.space import Signal, scores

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


def carriers_of(file: FileJob, trial: Mapping[UnitJob, Proposal]) -> Carriers:
    carriers = read_carriers(file.source(trial), file.language.language)
    return carriers.take(carriers.channel != Channel.TOKENS).distinct()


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
    carriers = {file: carriers_of(file, chosen) for file in markers}
    if (evidence := log10_p([*carriers.values()], signal)) <= target:
        return
    snippets = set(filter(is_snippet, markers))
    # Long functions go first: one more change is least felt there.
    sizes = {
        job: len(file.language.language.scanner.scan(job.original).text)
        for file in markers
        for job in file.open_units
    }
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
            carriers[job.file] = carriers_of(job.file, chosen)
            evidence = log10_p([*carriers.values()], signal)
