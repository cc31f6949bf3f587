"""Guided marking of all pending units, through the gate."""

from __future__ import annotations

import functools
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from codemark.base.phrases import counted
from codemark.base.progress import Progress
from codemark.gate.gate import Gate
from codemark.gate.jobs import FileJob, Proposal, UnitJob
from codemark.guided import strengthening
from codemark.guided.customs import Customs
from codemark.guided.habits import habits_of
from codemark.guided.marker import Kept, Marker
from codemark.guided.steered import TOO_LITTLE, WENT_FURTHER, Steered
from codemark.guided.strengthening import ENOUGH, FOR_A_FILE, FOR_A_PROJECT, carriers_of, strengthen
from codemark.guided.suggestions import suggest
from codemark.languages import markable_for
from codemark.languages.markable import read_source
from codemark.models.choice import ModelChoice
from codemark.project.discovery import Project
from codemark.registry.entries import Choice
from codemark.scheme.rules import Rule
from codemark.scheme.sites import Site
from codemark.scheme.space import Signal
from codemark.scheme.table import Carriers

_OWN_MARK = -3.0
_CONCLUSIVE, _WITH_A_MARGIN, _AIM = -6.5, -9.7, -10.3
"""For a plain project's log10 p. The aim leaves room for what the gate drops."""
_BEYOND_DOUBT = -40.0
_ENOUGH_CHOICES = 25
"""With fewer, the registry cannot prove even a whole copy, so all blind evidence is welcome."""
_ROUNDS = 3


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


class Guide:
    def __init__(
        self,
        files: Sequence[FileJob],
        project: Project,
        signal: Signal,
        model: ModelChoice,
        progress: Progress,
    ) -> None:
        self._files = files = [file for file in files if file.language.is_guided]
        self._config, self._signal, self._progress = project.config, signal, progress
        suggestions = {} if "names" in project.config.disable else suggest(files, model, progress)
        progress.stage("Marking", sum(len(file.open_units) for file in files))
        customs, habits = _customs(files), habits_of(project, files)
        looks_marked = any(one.look_marked for one in customs.values())
        # An earlier mark is spared as far as a verifiable new one allows, unless it is this key's.
        self._sparing = looks_marked and self.earlier_log10_p > _OWN_MARK
        self._markers: dict[FileJob, Marker] = {}
        for file in files:
            reader = file.language.reader
            usual, every = customs[reader.rules].conventions, {rule.name for rule in reader.rules}
            kept = Kept(usual, every if self._sparing else usual, every if looks_marked else usual)
            own = habits[file.language.name]
            self._markers[file] = Marker(file, signal, model, self._config, own, kept, suggestions)
        self._by_forms = {f: m for f, m in self._markers.items() if not f.language.is_steered}
        steered = [file for file in files if file.language.is_steered]
        self._steered = steered and Steered(steered, project, signal, habits, suggestions)

    @functools.cached_property
    def earlier_log10_p(self) -> float:
        """The evidence that these files had this key's untagged mark before."""
        before = [carriers_of(file.text.source, file.language.reader) for file in self._files]
        return strengthening.log10_p(before, self._signal.untagged())

    def choices(self, job: UnitJob) -> list[Choice]:
        is_open = job.file in self._markers and job in job.file.open_units
        return self._markers[job.file].choices(job) if is_open else []

    def _admit(self, gate: Gate, chosen: Mapping[UnitJob, Proposal]) -> None:
        self._progress.stage("Checking")
        changes = [(job, new) for job, new in chosen.items() if new.text != job.accepted.text]
        for (job, _), problem in gate.admit(changes, self._progress.advance):
            if not job.changed:
                job.left_alone = problem.partition("\n")[0]

    def _for_each_file(self, gate: Gate, chosen: dict[UnitJob, Proposal]) -> None:
        markers, signal = self._by_forms, self._signal
        if self._sparing:
            strengthen(markers, signal, chosen, FOR_A_FILE, (ENOUGH, ENOUGH))
        else:
            for file, marker in markers.items():
                targets = ENOUGH, strengthening.target_of(file)
                strengthen({file: marker}, signal, chosen, FOR_A_FILE, targets)
        self._admit(gate, chosen)

    def _marked_earlier(self, paths: Iterable[Path]) -> list[Carriers]:
        """The carriers of as many of these files as it takes to settle the matter."""
        found: list[Carriers] = []
        for count, path in enumerate(paths, 1):
            if language := markable_for(path):
                found.append(carriers_of(read_source(path), language.reader))
            if count.bit_count() == 1:
                if strengthening.log10_p(found, self._signal) <= _BEYOND_DOUBT:
                    break
        return found

    def _for_the_project(
        self, gate: Gate, chosen: dict[UnitJob, Proposal], earlier: Iterable[Path]
    ) -> None:
        markers, signal, others = self._by_forms, self._signal, self._marked_earlier(earlier)
        further: set[UnitJob] = set()
        is_registered = (
            any(others) or sum(len(self.choices(job)) for job in chosen) >= _ENOUGH_CHOICES
        )
        for _ in range(_ROUNDS):
            stronger = dict(chosen)
            reached = strengthen(markers, signal, stronger, FOR_A_PROJECT, (_AIM, _AIM), others)
            if is_worth_it := reached <= _CONCLUSIVE or not is_registered:
                further |= {job for job in chosen if stronger[job].text != chosen[job].text}
            drops = sum(len(job.dropped) for job in chosen)
            self._admit(gate, stronger if is_worth_it else chosen)
            if not is_worth_it or drops == sum(len(job.dropped) for job in chosen):
                break
            chosen = {job: replace(job.accepted, steps=()) for job in chosen}
            if strengthen(markers, signal, chosen, (), (_AIM, _AIM), others) <= _WITH_A_MARGIN:
                break
        if further:
            self._progress.notice(WENT_FURTHER.format(counted(len(further), "function")))
        elif not is_worth_it and self._config.strength:
            self._progress.notice(TOO_LITTLE.format("code"))

    def mark(self, gate: Gate, earlier: Sequence[Path]) -> None:
        """`earlier` has the project's other files that carry this signal."""
        chosen = {}
        for file, marker in self._markers.items():
            for job in file.open_units:
                chosen[job] = marker.proposal(job, marker.first)
                self._progress.advance()
        if self._steered:
            chosen |= self._steered.proposals(chosen, earlier, self._progress)
        if not self._by_forms:
            self._admit(gate, chosen)
        elif self._config.profile == "dense":
            self._for_each_file(gate, chosen)
        else:
            self._for_the_project(gate, chosen, earlier)
