"""Choices among names that read as well as each other. Neighbouring functions choose as one."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from codemark.base.identifiers import split
from codemark.evidence.ballots import BLANK, Ballot, Lot
from codemark.gate.jobs import FileJob, UnitJob
from codemark.guided.alignment import fits, realigned
from codemark.guided.habits import Habits
from codemark.guided.offers import Offer, Supply
from codemark.guided.sparing import spares
from codemark.guided.suggestions import COSTLIEST, Suggestions, known_equals
from codemark.languages.naming import lexicon
from codemark.languages.naming.candidates import acceptable
from codemark.languages.naming.variables import Variable
from codemark.languages.naming.words import meaning
from codemark.models.ranker import Question, Ranker
from codemark.registry import imprint, lexing, signs
from codemark.registry.entries import Choice
from codemark.scheme.table import digest

RULE = "names"
_MOST_RIVALS = 3
_LEAD = 8.0
"""A rival that the model finds this many nats worse than the best of them is no equal."""
Named = dict[str, list[Variable]]


def _equals(variable: Variable, habits: Habits, suggested: Sequence[str]) -> list[str]:
    if suggested:
        return [*acceptable(variable, [(split(name), 0.0) for name in suggested], COSTLIEST)]
    return [name for name in known_equals(variable) if habits.allow_name(variable.name, name)]


def _is_tied(variable: Variable) -> bool:
    """`msg_bytes` beside `msg` must not become `message_bytes`, nor the other way round."""
    respelled = (
        w for w in split(variable.name) if w in lexicon.LONG_FORMS or w in lexicon.SHORT_FORMS
    )
    return not {w for name in variable.neighbours for w in split(name)}.isdisjoint(respelled)


def _hash_of_meaning(name: str) -> int:
    return lexing.name_hash(meaning(split(name)))


def _ballot(variable: Variable, names: Sequence[str]) -> tuple[list[str], Ballot]:
    """Of names that the key could not tell apart, only the first is an option."""
    carriers = [variable.binding.carrier(name) for name in names]
    lots = [Lot(*carrier) if carrier else BLANK for carrier in carriers]
    if private := not any(carriers):
        context = variable.binding.context
        lots = [Lot(digest("registry", RULE, context, lexing.name_hash(name))) for name in names]
    first = dict(zip(reversed(lots), reversed(names), strict=True))
    kept = [name for name in names if name in first.values()]
    return kept, Ballot(tuple(lots[names.index(name)] for name in kept), private)


class Synonyms:
    """For one file. All is settled before any of it is marked, and without the key."""

    def __init__(
        self, file: FileJob, habits: Habits, ranker: Ranker, suggestions: Suggestions
    ) -> None:
        self._file, self._habits, self._ranker = file, habits, ranker
        self._suggestions = suggestions
        self._variables = functools.lru_cache(4)(self._named)
        self._plans: dict[UnitJob, dict[str, tuple[list[str], Choice]]] = defaultdict(dict)
        self.shared: dict[UnitJob, set[int]] = {}
        """The hashes of the names that a unit must not change by itself."""

        source, pending = file.base()
        jobs = {unit: job for unit, job in pending.items() if job in file.open_units}
        whole, starts = imprint.of_text(source, file.language.reader)
        units = file.language.units(source)
        parts = (whole.part(*starts.searchsorted([u.start, u.end])).tokens for u in units)
        free = (lexing.VARIABLE, lexing.CALLEE)
        used = [{h for h, role, *_ in part.tolist() if role in free} for part in parts]
        self._taken = {
            jobs[unit]: set(own) for unit, own in zip(units, used, strict=True) if unit in jobs
        }
        named = [self._named(jobs[unit].base) if unit in jobs else {} for unit in units]
        holders: dict[str, list[int]] = defaultdict(list)
        for index, own in enumerate(named):
            for name in own:
                holders[name].append(index)
            if job := jobs.get(units[index]):
                self.shared[job] = set().union(
                    *used[index - 1 : index], *used[index + 1 : index + 2]
                )
                tied = (name for name, variables in own.items() if any(map(_is_tied, variables)))
                self.shared[job].update(map(lexing.name_hash, tied))
        for name, indexes in holders.items():
            for _, pairs in groupby(enumerate(indexes), lambda pair: pair[1] - pair[0]):
                run = [index for _, index in pairs]
                beside = (*used[run[0] - 1 : run[0]], *used[run[-1] + 1 : run[-1] + 2])
                is_tied = any(_is_tied(v) for index in run for v in named[index][name])
                if not (is_tied or any(lexing.name_hash(name) in own for own in beside)):
                    self._plan(name, {jobs[units[index]]: named[index][name] for index in run})

    def _named(self, text: bytes) -> Named:
        found: Named = defaultdict(list)
        for variable in self._file.language.variables(text, self._file.style):
            found[variable.name].append(variable)
        return dict(found)

    def _rivals(self, name: str, members: Mapping[UnitJob, list[Variable]]) -> list[str]:
        """The names that suit every variable of this name in these units, the best first."""
        lists = [
            _equals(variable, self._habits, self._suggestions.get(job, {}).get(name, ()))
            for job, own in members.items()
            for variable in own
        ]
        rivals = [
            rival
            for rival in lists[0]
            if all(rival in own for own in lists)
            and all(self._is_free(job, own, rival) for job, own in members.items())
        ]
        if len(rivals) < 2:
            return rivals
        job, (variable, *_) = next(iter(members.items()))
        start, end, _ = variable.occurrences[0]
        ((_, *opinions),) = self._ranker.rank(job.base, [Question(start, end, (name, *rivals))])
        liked = (r for r, own in zip(rivals, opinions, strict=True) if own > max(opinions) - _LEAD)
        return [*liked][:_MOST_RIVALS]

    def _is_free(self, job: UnitJob, variables: list[Variable], name: str) -> bool:
        edits = [edit for variable in variables for edit in variable.renamed(name)]
        taken = self._taken[job]
        is_new = lexing.name_hash(name) not in taken and _hash_of_meaning(name) not in taken
        return is_new and fits(job.base, edits, self._file.style) and spares(job, job.base, edits)

    def _plan(self, name: str, members: Mapping[UnitJob, list[Variable]]) -> None:
        variables = [variable for own in members.values() for variable in own]
        if any(variable.series for variable in variables):
            return
        names, ballot = _ballot(variables[0], [name, *self._rivals(name, members)])
        shown = tuple((signs.of_name(lexing.name_hash(one)),) for one in names)
        if len(set(shown)) == len(names) > 1:
            for job in members:
                self._plans[job][name] = names, Choice(RULE, ballot, shown)
                self._taken[job].update(map(lexing.name_hash, names), map(_hash_of_meaning, names))

    def choices(self, job: UnitJob) -> list[Choice]:
        return [choice for _, choice in self._plans[job].values()]

    def supply(self, job: UnitJob) -> Supply:
        language, style = self._file.language, self._file.style

        def offers(text: bytes) -> Iterator[Offer]:
            for name, (names, choice) in self._plans[job].items():
                own = self._variables(text).get(name, [])
                edits = [
                    [edit for variable in own for edit in variable.renamed(new)]
                    if new != name and not any(new in variable.taken for variable in own)
                    else []
                    for new in names
                ]
                yield Offer(choice, edits, [f"{name} → {new}" for new in names])

        return Supply(
            offers,
            lambda text, edits: realigned(text, edits, language.reader.scanner, style),
            lambda text, edits: fits(text, edits, style),
        )
