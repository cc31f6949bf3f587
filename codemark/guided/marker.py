"""Guided marking of one file's units: forms first, because names are chosen for the final text."""

from __future__ import annotations

import functools
from collections.abc import Container
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from codemark.gate.jobs import FileJob, Proposal, Step, UnitJob
from codemark.guided import offers, synonyms
from codemark.guided.forms import FormMarker
from codemark.guided.habits import Habits
from codemark.guided.names import NameMarker
from codemark.guided.sparing import spares, sparing
from codemark.guided.suggestions import Suggestions
from codemark.guided.unseen import Unseen
from codemark.languages.edits import ONE_OF_MANY, Felt
from codemark.languages.naming.faithful import is_faithful
from codemark.models.ranker import Ranker
from codemark.project.config import Config
from codemark.registry.entries import BLANK_LINE, Choice
from codemark.registry.lexing import name_hash
from codemark.scheme.space import Signal

_NEW_VARIABLE = "new-variable"
_COSTS = {synonyms.RULE: 0.0, BLANK_LINE: 0.5, _NEW_VARIABLE: 5.0}
_COST_OF_AN_ALTERNATIVE = 1.0
_SNIPPET_UNITS = 3


class Reach(IntEnum):
    """How far edits go. Each includes those before it."""

    PLAIN = 0
    """What the project itself does often enough, and readers hardly feel."""
    UNUSUAL = 1
    """Also what is rare in the project, and any name that keeps its meaning."""
    FELT = 2
    """Every form."""
    DENSE = 3
    """Any name that is true of the variable, if it is no shorter."""
    EAGER = 4
    """Shorter names too, and no regard for an earlier mark."""


class Kept(NamedTuple):
    """The rules whose rarer variant is never undone."""

    always: Container[str]
    at_first: Container[str]
    """Until the reach is EAGER."""
    unlisted: Container[str]
    """As `at_first`, but judged without the key."""


class Marker:
    def __init__(
        self,
        file: FileJob,
        signal: Signal,
        ranker: Ranker,
        config: Config,
        habits: Habits,
        kept: Kept,
        suggestions: Suggestions,
    ) -> None:
        self._file, self._signal, self._ranker = file, signal, ranker
        self._config, self._habits, self._kept = config, habits, kept
        self.first = Reach.PLAIN if config.profile == "plain" else Reach.DENSE
        costs = _COSTS | {name: flip.cost for name, flip in file.language.flips.items()}
        costs |= dict.fromkeys(file.language.alternative_rules, _COST_OF_AN_ALTERNATIVE)
        self._enabled = {name for name, cost in costs.items() if cost < 2 * config.strength}
        self._enabled -= set(config.disable)
        if (_NEW_VARIABLE, 1) in file.style.avoided:
            self._enabled.discard(_NEW_VARIABLE)
        has_names = synonyms.RULE in self._enabled and not file.language.is_steered
        self._synonyms = synonyms.Synonyms(file, habits, ranker, suggestions) if has_names else None
        self.choices = functools.cache(self._choices)
        self._unseen = functools.lru_cache(1)(
            lambda job: Unseen(file.language, job.unit, file.style, habits, self._enabled)
        )

    @functools.cached_property
    def is_snippet(self) -> bool:
        """A file of a few short functions stands or falls by one or two names."""
        return len(self._file.language.units(self._file.text.source)) <= _SNIPPET_UNITS

    def _forms(self, reach: Reach, kept: Container[str]) -> FormMarker:
        allows = {
            Reach.PLAIN: self._habits.allow_flip,
            Reach.UNUSUAL: lambda site, felt: felt < Felt.MUCH,
        }.get(reach, lambda site, felt: True)
        file = self._file
        return FormMarker(file.language, self._signal, file.style, self._enabled, kept, allows)

    def _names(self, job: UnitJob, reach: Reach, *, insist: bool = False) -> NameMarker:
        def allows(old: str, new: str) -> bool:
            assert self._synonyms
            is_own = name_hash(old) not in self._synonyms.shared[job]
            return reach >= Reach.DENSE or (is_own and is_faithful(old, new))

        style = self._file.style
        if reach < Reach.DENSE or (reach == Reach.EAGER and not self.is_snippet):
            style = replace(style, habits=style.habits | {ONE_OF_MANY})
        return NameMarker(
            self._file.language,
            self._signal,
            style,
            self._ranker,
            self._config.strength,
            shorten=reach == Reach.EAGER,
            insist=insist,
            allows=allows,
        )

    def _choices(self, job: UnitJob) -> list[Choice]:
        """What the registry lists of a unit. No key has any part in it."""
        unseen, text = self._unseen(job), job.base
        is_welcome = functools.partial(spares, job, text)
        return [
            *self._forms(self.first, self._kept.unlisted).choices(text, is_welcome),
            *(self._synonyms.choices(job) if self._synonyms else ()),
            *(
                offer.choice
                for supply in (unseen.orders, unseen.gaps)
                for offer in supply.offers(text)
                if all(map(is_welcome, offer.edits))
            ),
        ]

    def proposal(self, job: UnitJob, reach: Reach) -> Proposal:
        picks, unseen = offers.picks_of(self.choices(job), self._signal), self._unseen(job)
        kept = self._kept.always if reach == Reach.EAGER else self._kept.at_first
        proposal = self._forms(reach, kept).mark(replace(job.accepted, steps=()))
        if self._synonyms:
            proposal = offers.written(proposal, self._synonyms.supply(job), picks)
            if reach > Reach.PLAIN:
                proposal = self._names(job, reach).mark(proposal)
        proposal = offers.written(proposal, unseen.orders, picks)
        # Only code that is short of blind evidence trades the model's choices for more.
        proposal = sparing(job, proposal) if reach == self.first else proposal
        return offers.written(proposal, unseen.gaps, picks)

    def strengthened(
        self, job: UnitJob, proposal: Proposal, reach: Reach, *, insist: bool
    ) -> Proposal:
        """The proposal with one more variable. To `insist` also takes any name with more φ."""
        if not self._synonyms:
            return proposal
        names = self._names(job, reach, insist=insist)
        proposal = names.mark(proposal) if insist else proposal
        if _NEW_VARIABLE in self._enabled:
            if (longer := names.add_variable(proposal.text)) != proposal.text:
                step = Step(_NEW_VARIABLE, "a new variable", names.add_variable)
                # The new lines bring sites of their own.
                return self._forms(reach, self._kept.always).mark(proposal.after(longer, [step]))
        return proposal
