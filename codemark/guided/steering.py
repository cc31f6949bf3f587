"""Guided marking where scheme 1 sees only `tokens`: take the options whose n-grams add most φ.

The registry lists none of these picks, since what each is worth depends on all the others.
"""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from codemark.base.identifiers import split
from codemark.gate.jobs import FileJob, Proposal, Step, UnitJob
from codemark.guided.alignment import fits, realigned
from codemark.guided.grams import Grams
from codemark.guided.habits import Habits
from codemark.guided.marker import Reach
from codemark.guided.suggestions import Suggestions
from codemark.guided.synonyms import RULE
from codemark.languages.edits import Edit, Felt, apply_edits
from codemark.languages.layout import long_lines
from codemark.languages.markable import Variation
from codemark.languages.naming.candidates import acceptable, candidates
from codemark.languages.naming.faithful import is_faithful
from codemark.languages.naming.variables import Variable
from codemark.languages.naming.words import meaning
from codemark.project.config import Config

_PLAIN_COST, _WORDY = 0.35, 1.3
_MOST_RIVALS = 10
_LEAST_WORTH = 2.0
"""In nats, which are κ for each unit of φ. No edit is made for less."""
_LEAST_SHARE = {Felt.NOT: 0.12, Felt.LITTLE: 0.25, Felt.MUCH: 1.0}


class Effort(NamedTuple):
    reach: Reach
    toll: float = 0.0
    """The φ that an edit must bring besides, if it needs all of the reach."""


FURTHER = (
    *(Effort(Reach.UNUSUAL, toll) for toll in (3.0, 1.5, 0.0)),
    *(Effort(Reach.FELT, toll) for toll in (3.0, 1.5, 0.0)),
)
"""The edits that bring most go first, so that few are needed."""


Plan = Callable[[Effort], dict[UnitJob, Proposal]]
"""Decides a file's units afresh, and tells `Grams`."""


class _Rival(NamedTuple):
    name: str
    cost: float
    reach: Reach


class _Group(NamedTuple):
    """A name in a run of neighbouring functions, which changes in all of them or in none."""

    name: str
    members: Mapping[UnitJob, Variable]
    rivals: list[_Rival]


class Steering:
    """For one file."""

    def __init__(
        self,
        file: FileJob,
        grams: Grams,
        config: Config,
        habits: Habits,
        variants: Counter[tuple[str, int | None]],
        suggestions: Suggestions,
    ) -> None:
        """`variants` is shared by a language's files, and learns those of this one."""
        self._file, self._grams, self._config = file, grams, config
        self._habits, self._variants, self._suggestions = habits, variants, suggestions
        self._variations = functools.lru_cache(None)(
            lambda text: [*file.language.variations(text, file.style)]
        )
        for job in file.open_units:
            variants.update((one.rule, one.variant) for one in self._variations(job.base))

    def _rivals(self, job: UnitJob, variable: Variable) -> dict[str, _Rival]:
        old, found = variable.name, {}
        for name, cost in candidates(variable).items():
            is_equal = cost <= _PLAIN_COST or meaning(split(name)) == meaning(split(old))
            is_plain = is_equal and self._habits.allow_name(old, name)
            reach = Reach.PLAIN if is_plain else Reach.UNUSUAL
            found[name] = _Rival(name, cost, reach if is_faithful(old, name) else Reach.DENSE)
        for name, cost in self._file.language.further_names(variable).items():
            is_plain = cost <= _PLAIN_COST and self._habits.allow_name(old, name)
            reach = Reach.PLAIN if is_plain else Reach.UNUSUAL if cost < _WORDY else Reach.FELT
            if name not in found or reach < found[name].reach:
                found[name] = _Rival(name, cost, reach)
        suggested = [(split(name), 0.0) for name in self._suggestions.get(job, {}).get(old, ())]
        for name, cost in acceptable(variable, suggested, _PLAIN_COST).items():
            found[name] = _Rival(name, cost, Reach.PLAIN)
        return found

    def _group(self, name: str, members: Mapping[UnitJob, Variable], is_alone: bool) -> _Group:
        lists = [self._rivals(job, variable) for job, variable in members.items()]
        least = Reach.PLAIN if is_alone else Reach.DENSE
        rivals = [
            _Rival(new, rival.cost, max(least, *(own[new].reach for own in lists)))
            for new, rival in lists[0].items()
            if all(new in own for own in lists)
        ]
        return _Group(name, members, sorted(rivals, key=lambda one: one.reach)[:_MOST_RIVALS])

    def _groups(self, texts: Mapping[UnitJob, bytes]) -> Iterator[_Group]:
        file, language = self._file, self._file.language
        units, jobs = language.units(file.text.source), {job.unit: job for job in texts}
        holders: dict[str, dict[int, Variable]] = defaultdict(dict)
        declared = []
        for index, unit in enumerate(units):
            text = texts[jobs[unit]] if unit in jobs else unit.text(file.text.source)
            declared.append(language.declared(text, file.style))
            for variable in language.variables(text, file.style) if unit in jobs else ():
                holders[variable.name][index] = variable
        for name, own in holders.items():
            for _, pairs in groupby(enumerate(own), lambda pair: pair[1] - pair[0]):
                run = [index for _, index in pairs]
                beside = (*declared[run[0] - 1 : run[0]], *declared[run[-1] + 1 : run[-1] + 2])
                members = {jobs[units[index]]: own[index] for index in run}
                yield self._group(name, members, not any(name in names for names in beside))

    def _worth(self, gain: float, cost: float, reach: Reach, effort: Effort) -> float:
        toll = effort.toll if reach == effort.reach else 0.0
        return self._config.strength * (gain - toll) - cost - _LEAST_WORTH

    def _renaming(self, old: str, new: str) -> Step:
        language, style = self._file.language, self._file.style

        def redo(text: bytes) -> bytes:
            own = (v for v in language.variables(text, style) if v.name == old)
            edits = [edit for v in own if new not in v.taken for edit in v.renamed(new)]
            return realigned(text, edits, language.reader.scanner, style)

        return Step(RULE, f"{old} → {new}", redo)

    def _rename(
        self, start: Mapping[UnitJob, Proposal], groups: Sequence[_Group], effort: Effort
    ) -> dict[UnitJob, Proposal]:
        style, scanner = self._file.style, self._file.language.reader.scanner
        edits: dict[UnitJob, list[Edit]] = {job: [] for job in start}
        given: dict[UnitJob, dict[str, Step]] = {job: {} for job in start}
        for old, members, rivals in groups:
            best: tuple[float, str, dict[UnitJob, list[Edit]]] = (0.0, old, {})
            for new, cost, reach in (rival for rival in rivals if rival.reach <= effort.reach):
                trial = {job: edits[job] + v.renamed(new) for job, v in members.items()}
                if any(meaning(split(new)) in given[job] for job in members):
                    continue
                texts = {job: apply_edits(start[job].text, own) for job, own in trial.items()}
                worth = self._worth(self._grams.gain(texts), cost, reach, effort)
                if worth > best[0] and all(fits(start[j].text, trial[j], style) for j in trial):
                    best = worth, new, trial
            for job, own in best[2].items():
                edits[job] = own
                given[job][meaning(split(best[1]))] = self._renaming(old, best[1])
                self._grams.put(job, apply_edits(start[job].text, own))
        return {
            job: was.after(realigned(was.text, edits[job], scanner, style), given[job].values())
            for job, was in start.items()
        }

    def _reach_of(self, one: Variation) -> Reach:
        if one.variant is None:
            is_usual = one.felt == Felt.NOT
        else:
            other, own = (self._variants[one.rule, v] for v in (one.variant, 1 - one.variant))
            is_usual = own / (own + other + 1) >= _LEAST_SHARE[one.felt]
        return Reach.PLAIN if is_usual else Reach.FELT if one.felt == Felt.MUCH else Reach.UNUSUAL

    def _varying(self, rule: str, rank: int, variant: int | None) -> Step:
        def redo(text: bytes) -> bytes:
            found = [one for one in self._variations(text) if one.rule == rule][rank:]
            is_there = found and found[0].variant == variant
            return apply_edits(text, found[0].edits) if is_there else text

        return Step(rule, rule, redo)

    def _vary(self, job: UnitJob, proposal: Proposal, effort: Effort) -> Proposal:
        text, limit = proposal.text, self._file.style.line_length
        edits: list[Edit] = []
        steps, ranks = [], Counter[str]()
        for one in self._variations(text):
            ranks[one.rule] += 1
            if one.rule in self._config.disable or (reach := self._reach_of(one)) > effort.reach:
                continue
            if all(a.end <= b.start or b.end <= a.start for a in one.edits for b in edits):
                varied = apply_edits(text, edits + one.edits)
                if self._worth(self._grams.gain({job: varied}), one.felt, reach, effort) > 0:
                    if long_lines(varied, limit) <= long_lines(text, limit):
                        edits += one.edits
                        steps.append(self._varying(one.rule, ranks[one.rule] - 1, one.variant))
                        self._grams.put(job, varied)
        # From the last to the first, no step changes the rank of one that is still to come.
        return proposal.after(apply_edits(text, edits), reversed(steps))

    def plan(self, start: Mapping[UnitJob, Proposal]) -> Plan:
        """The edits will come on top of these proposals."""
        own = {job: start[job] for job in self._file.open_units}
        texts = {job: proposal.text for job, proposal in own.items()}
        groups = [] if RULE in self._config.disable else list(self._groups(texts))

        def decide(effort: Effort) -> dict[UnitJob, Proposal]:
            for job, text in texts.items():
                self._grams.put(job, text)
            named = self._rename(own, groups, effort)
            return {job: self._vary(job, proposal, effort) for job, proposal in named.items()}

        return decide
