"""Guided marking of all pending units, through the gate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, product

from codemark.carriers.reader import read_carriers
from codemark.carriers.table import Channel
from codemark.config import Config
from codemark.gate.gate import Gate
from codemark.guided.marker import GuidedMarker, Proposal
from codemark.guided.names import ONE_OF_MANY
from codemark.languages.rarity import NEEDS_EVIDENCE
from codemark.marking.jobs import Change, FileJob, UnitJob
from codemark.models.ranker import Ranker
from codemark.progress import Progress
from codemark.signal.evidence import Tally
from codemark.signal.space import Signal, scores

_ENOUGH = -7.5
"""Below this log10 p a file stands by itself, and gets no variables that it did not have."""
# A file of a few short functions stands or falls by one or two names.
_SNIPPET_UNITS = 3


def _is_snippet(file: FileJob) -> bool:
    return len(file.language.units(file.text.source)) <= _SNIPPET_UNITS


def _strengthen(
    file: FileJob, eager: GuidedMarker, signal: Signal, chosen: dict[UnitJob, Proposal]
) -> None:
    """Take further steps, each more intrusive, for as long as the file is too weak."""
    language = file.language.language

    def log10_p() -> float:
        carriers = read_carriers(file.source(chosen), language).distinct()
        values = scores(carriers, signal.permutation.of(carriers), signal.frequency)
        return Tally.of(carriers, values).log10_p(Channel.NAMES, Channel.FORMS)

    evidence = log10_p()
    # Long functions go first: one more change is least felt there.
    jobs = sorted(chosen, key=lambda job: -len(language.scanner.scan(job.original).text))
    is_snippet = _is_snippet(file)
    for step, job in product(range(4), jobs):
        if evidence <= _ENOUGH:
            return
        if step:
            stronger = eager.strengthened(chosen[job], insist=step > 1 or is_snippet)
        else:
            stronger = next(eager.proposals(job.accepted))
        if stronger.text != chosen[job].text:
            chosen[job] = stronger
            evidence = log10_p()


def _untried(job: UnitJob, first: Proposal, others: Iterator[Proposal]) -> Iterator[Proposal]:
    tried = {job.accepted.text, first.text}
    for proposal in others:
        if proposal.text not in tried:
            tried.add(proposal.text)
            yield proposal


def guide(
    files: Sequence[FileJob],
    gate: Gate,
    signal: Signal,
    ranker: Ranker,
    config: Config,
    progress: Progress,
) -> None:
    progress.stage("Marking", sum(len(file.open_units) for file in files))
    changes: list[Change] = []
    fallbacks: dict[UnitJob, Iterator[Proposal]] = {}
    for file in files:
        marker = GuidedMarker(file.language, signal, file.style, ranker, config)
        first: dict[UnitJob, Proposal] = {}
        ways = {job: marker.proposals(job.accepted) for job in file.open_units}
        for job, proposals in ways.items():
            first[job] = next(proposals)
            progress.advance()
        plain = dict(first)
        if first:
            habits = {NEEDS_EVIDENCE} if _is_snippet(file) else {NEEDS_EVIDENCE, ONE_OF_MANY}
            style = replace(file.style, habits=file.style.habits | habits)
            _strengthen(
                file, GuidedMarker(file.language, signal, style, ranker, config), signal, first
            )
        for job, proposal in first.items():
            if proposal.text != job.accepted.text:
                changes.append((job, proposal))
                fallbacks[job] = _untried(job, proposal, chain([plain[job]], ways[job]))

    progress.stage("Checking")
    while changes:
        rejected, changes = gate.admit(changes, progress.advance), []
        for (job, _), problem in rejected:
            if other := next(fallbacks[job], None):
                changes.append((job, other))
            elif not job.changed:
                job.left_alone = problem.partition("\n")[0]
