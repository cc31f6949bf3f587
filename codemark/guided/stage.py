"""Guided marking of all pending units, through the gate."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from codemark.base.progress import Progress
from codemark.gate.gate import Gate
from codemark.gate.jobs import Change, FileJob, Proposal, UnitJob
from codemark.guided import strengthening
from codemark.guided.customs import Customs
from codemark.guided.marker import GuidedMarker
from codemark.languages.edits import ONE_OF_MANY
from codemark.models.ranker import Ranker
from codemark.project.config import Config
from codemark.scheme.rules import Rule
from codemark.scheme.sites import Site
from codemark.scheme.space import Signal

_OWN_MARK = -3.0


def _customs(files: Sequence[FileJob]) -> dict[Sequence[Rule], Customs]:
    """For each language's rules, how the units to be marked use them."""
    sites: dict[Sequence[Rule], list[Site]] = defaultdict(list)
    for file in files:
        starts = [job.unit.start for job in file.open_units]
        ends = [job.unit.end for job in file.open_units]
        sites[file.language.reader.rules] += [
            site
            for reading in file.language.reader.read(file.text.source)[1]
            if (at := bisect_left(starts, reading.end)) and reading.start < ends[at - 1]
            for site in reading.sites
        ]
    return {rules: Customs(rules, found) for rules, found in sites.items()}


def _is_our_own(files: Sequence[FileJob], signal: Signal) -> bool:
    """A tagged copy may overwrite the untagged mark of its own key."""
    carriers = [strengthening.carriers_of(file, file.text.source) for file in files]
    return strengthening.log10_p(carriers, signal.untagged()) <= _OWN_MARK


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
    customs = _customs(files)
    # An earlier mark is spared as far as a verifiable new one allows.
    sparing = any(one.look_marked for one in customs.values()) and not _is_our_own(files, signal)
    ways: dict[UnitJob, Iterator[Proposal]] = {}
    plain: dict[UnitJob, Proposal] = {}
    eager: dict[FileJob, GuidedMarker] = {}
    for file in files:
        language, style = file.language, file.style
        conventions = customs[language.reader.rules].conventions
        kept = {rule.name for rule in language.reader.rules} if sparing else conventions
        marker = GuidedMarker(language, signal, style, ranker, config, kept=kept)
        for job in file.open_units:
            ways[job] = marker.proposals(job.accepted)
            plain[job] = next(ways[job])
            progress.advance()
        if not strengthening.is_snippet(file):
            style = replace(style, habits=style.habits | {ONE_OF_MANY})
        eager[file] = GuidedMarker(
            language, signal, style, ranker, config, kept=conventions, shorten=True
        )

    chosen = dict(plain)
    if sparing:
        strengthening.strengthen(eager, signal, chosen, strengthening.ENOUGH)
    else:
        for file, marker in eager.items():
            strengthening.strengthen({file: marker}, signal, chosen, strengthening.target_of(file))
    changes: list[Change] = [
        (job, proposal) for job, proposal in chosen.items() if proposal.text != job.accepted.text
    ]
    fallbacks = {
        job: _untried(job, first, chain([plain[job]], ways[job])) for job, first in changes
    }

    progress.stage("Checking")
    while changes:
        rejected, changes = gate.admit(changes, progress.advance), []
        for (job, _), problem in rejected:
            if other := next(fallbacks[job], None):
                changes.append((job, other))
            elif not job.changed:
                job.left_alone = problem.partition("\n")[0]
