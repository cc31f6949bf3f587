"""Guided marking of one unit: forms first, because names are chosen for the final text."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import replace

from codemark.gate.jobs import Proposal
from codemark.guided.forms import FormMarker
from codemark.guided.names import NameMarker
from codemark.languages.edits import Style
from codemark.languages.markable import Markable
from codemark.models.ranker import Ranker
from codemark.project.config import Config
from codemark.scheme.space import Signal

_NEW_VARIABLE_COST = 5.0


class GuidedMarker:
    def __init__(
        self,
        language: Markable,
        signal: Signal,
        style: Style,
        ranker: Ranker,
        config: Config,
        *,
        kept: Container[str] = (),
        shorten: bool = False,
    ) -> None:
        """The rarer variants of the `kept` rules stay, and names get shorter only by `shorten`."""
        costs = {name: flip.cost for name, flip in language.flips.items()}
        costs |= {"names": 0.0, "new-variable": _NEW_VARIABLE_COST}
        enabled = {name for name, cost in costs.items() if cost < 2 * config.strength}
        self._enabled = enabled - set(config.disable)
        if ("new-variable", 1) in style.avoided:
            self._enabled.discard("new-variable")
        self._forms = FormMarker(language, signal, style, self._enabled, kept)
        self._names = NameMarker(language, signal, style, ranker, config.strength, shorten=shorten)
        self._insistent = NameMarker(language, signal, style, ranker, config.strength, insist=True)

    def _named(self, base: Proposal, text: bytes) -> Proposal:
        if "names" not in self._enabled:
            return replace(base, text=text)
        text, renames = self._names.mark(text)
        return replace(base, text=text, renames=tuple(renames))

    def proposals(self, base: Proposal) -> Iterator[Proposal]:
        """The best marking, then other ways in case it fails: names alone, forms alone."""
        reformed = self._forms.mark(base.text)
        yield self._named(base, reformed)
        if reformed != base.text:
            yield self._named(base, base.text)
            yield replace(base, text=reformed)

    def strengthened(self, proposal: Proposal, *, insist: bool) -> Proposal:
        """The proposal with more evidence, for a file that has too little of its own.

        The unit gets one more variable. To `insist` also trades a name for any that scores higher.
        """
        if "names" not in self._enabled:
            return proposal
        names = self._insistent if insist else self._names
        text, renames = names.mark(proposal.text) if insist else (proposal.text, [])
        if "new-variable" in self._enabled:
            if (longer := names.add_variable(text)) != text:
                text = self._forms.mark(longer)  # The new lines bring sites of their own.
        return replace(proposal, text=text, renames=(*proposal.renames, *renames))
