"""Flip a unit's form sites to the variants that the key favours.

A flip can make or remove other sites. So each is tried, the text is read again by the verifier's
own reader, and the flip stays only if the evidence has grown.
"""

from __future__ import annotations

import contextlib
import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass

from codemark.evidence.ballots import Ballot, Lot
from codemark.gate.jobs import Proposal, Step
from codemark.languages.edits import Edit, Felt, Style, Unsafe, apply_edits
from codemark.languages.layout import long_lines
from codemark.languages.markable import Markable
from codemark.registry import signs
from codemark.registry.entries import Choice
from codemark.scheme.sites import Site
from codemark.scheme.space import Signal

_BATCH_ABOVE = 6000
"""In a unit of more bytes than this, reading again after every single flip is too slow."""


_NEGATION = re.compile(rb"(?<!\bis )\bnot\b(?! in\b)|!(?!=)")
_LONGEST_EXPRESSION = 76
_MOST_LINES_MOVED = 8


def _felt(least: Felt, text: bytes, edits: list[Edit]) -> Felt:
    """Whatever its rule, an edit is felt if it brings a `not`, crowds a line or moves many."""
    before = b"\n".join(text[edit.start : edit.end] for edit in edits)
    after = b"\n".join(edit.text for edit in edits)
    negates = len(_NEGATION.findall(after)) > len(_NEGATION.findall(before))
    longest = max(len(line.strip()) for line in after.split(b"\n"))
    crowds = after.count(b"\n") < before.count(b"\n") and longest > _LONGEST_EXPRESSION
    moves = len(set(after.split(b"\n")) - set(before.split(b"\n"))) > _MOST_LINES_MOVED
    return Felt.MUCH if negates or crowds or moves else least


@dataclass(frozen=True)
class _State:
    text: bytes
    votes: dict[str, int]
    """By rule: favourable contexts less unfavourable ones."""
    unfavourable: list[Site]


class FormMarker:
    def __init__(
        self,
        language: Markable,
        signal: Signal,
        style: Style,
        enabled: set[str],
        kept: Container[str] = (),
        allows: Callable[[Site, Felt], bool] = lambda site, felt: True,
    ) -> None:
        """Sites of the `kept` rules that are in their rarer variant stay so."""
        self._allows = allows
        self._language = language
        self._signal = signal
        self._style = style
        self._enabled = enabled
        self._kept = {
            (rule.name, rule.rarer) for rule in language.reader.rules if rule.name in kept
        }

    def _sites(self, text: bytes) -> list[Site]:
        return [site for reading in self._language.reader.read(text)[1] for site in reading.sites]

    def _read(self, text: bytes) -> _State:
        sites = self._sites(text)
        favoured = self._signal.favoured_variants([site.context for site in sites])
        leads: dict[int, tuple[str, float]] = {}
        unfavourable = []
        for site, variant in zip(sites, favoured, strict=True):
            rule, lead = leads.get(site.context, (site.rule, 0))
            leads[site.context] = rule, lead + (1 if site.variant == variant else -1)
            if site.variant != variant:
                unfavourable.append(site)
        votes = dict.fromkeys((rule.name for rule in self._language.reader.rules), 0)
        for rule, lead in leads.values():
            # Sites that share a context vote once, but each that comes round is progress.
            votes[rule] += 100 * ((lead > 0) - (lead < 0)) + int(lead)
        return _State(text, votes, unfavourable)

    def _edits(self, text: bytes, site: Site) -> list[Edit]:
        felt = self._language.flips[site.rule].felt_at(site)
        is_avoided = (site.rule, 1 - site.variant) in self._style.avoided
        if is_avoided or (site.rule, site.variant) in self._kept or not self._allows(site, felt):
            return []
        with contextlib.suppress(Unsafe):
            edits = self._language.flip(site, self._style)
            limit = self._style.line_length
            if long_lines(apply_edits(text, edits), limit) <= long_lines(text, limit):
                return edits if self._allows(site, _felt(felt, text, edits)) else []
        return []

    def _step(self, flipped: Site) -> Step:
        place = flipped.rule, flipped.context, flipped.variant

        def redo(text: bytes) -> bytes:
            same = (s for s in self._sites(text) if (s.rule, s.context, s.variant) == place)
            return apply_edits(text, next(filter(None, (self._edits(text, s) for s in same)), []))

        return Step(flipped.rule, flipped.rule, redo)

    def _settle(self, state: _State, rule: str, counted: list[str], steps: list[Step]) -> _State:
        refused: set[tuple[int, bytes | None]] = set()
        batch = len(state.text) > _BATCH_ABOVE
        while sites := [
            site
            for site in state.unfavourable
            if site.rule == rule and (site.context, site.node.text) not in refused
        ]:
            edits: list[Edit] = []
            tried = []
            for site in sites if batch else sites[:1]:
                own = self._edits(state.text, site)
                if not own:
                    refused.add((site.context, site.node.text))
                elif all(a.end < b.start or b.end < a.start for a in own for b in edits):
                    edits += own
                    tried.append(site)
            if not edits:
                continue
            flipped = self._read(apply_edits(state.text, edits))
            if sum(flipped.votes[name] - state.votes[name] for name in counted) > 0:
                state = flipped
                steps += map(self._step, tried)
            elif batch:
                batch = False
            else:
                refused.add((sites[0].context, sites[0].node.text))
        return state

    def choices(
        self, text: bytes, is_welcome: Callable[[list[Edit]], bool] = lambda edits: True
    ) -> Iterator[Choice]:
        """The sites that could be flipped, whatever the key."""
        by_context: dict[int, list[Site]] = defaultdict(list)
        for site in self._sites(text):
            by_context[site.context].append(site)
        for context, sites in by_context.items():
            flips = (
                self._edits(text, site) if site.rule in self._enabled else [] for site in sites
            )
            if all(edits and is_welcome(edits) for edits in flips):
                ballot = Ballot((Lot(context, 0), Lot(context, 1)), private=False)
                yield Choice(
                    sites[0].rule, ballot, tuple((signs.of_form(context, v),) for v in (0, 1))
                )

    def mark(self, proposal: Proposal) -> Proposal:
        state = self._read(proposal.text)
        steps: list[Step] = []
        names = [rule.name for rule in self._language.reader.rules]
        # First each rule answers only for itself and those before it, then for all.
        for final in (False, True):
            before = state
            for rank, name in enumerate(names):
                if name in self._enabled:
                    state = self._settle(state, name, names if final else names[: rank + 1], steps)
            if state is before:
                break
        return proposal.after(state.text, steps)
