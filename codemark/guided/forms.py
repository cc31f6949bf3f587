"""Flip a unit's form sites to the variants that the key favours.

A flip can make or remove other sites. So each is tried, the text is read again by the verifier's
own reader, and the flip stays only if the evidence has grown.
"""

from __future__ import annotations

import contextlib
from collections.abc import Container
from dataclasses import dataclass

from codemark.languages.edits import Edit, Style, Unsafe, apply_edits
from codemark.languages.layout import long_lines
from codemark.languages.markable import Markable
from codemark.scheme.sites import Site
from codemark.scheme.space import Signal

_BATCH_ABOVE = 6000
"""In a unit of more bytes than this, reading again after every single flip is too slow."""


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
    ) -> None:
        """Sites of the `kept` rules that are in their rarer variant stay so."""
        self._language = language
        self._signal = signal
        self._style = style
        self._enabled = enabled
        self._kept = {
            (rule.name, rule.rarer) for rule in language.reader.rules if rule.name in kept
        }

    def _read(self, text: bytes) -> _State:
        _, readings = self._language.reader.read(text)
        sites = [site for reading in readings for site in reading.sites]
        favoured = self._signal.favoured_variants([site.context for site in sites])
        leads: dict[int, tuple[str, float]] = {}
        unfavourable = []
        for site, variant in zip(sites, favoured, strict=True):
            rule, lead = leads.get(site.context, (site.rule, 0))
            leads[site.context] = rule, lead + (1 if site.variant == variant else -1)
            if site.variant != variant and (site.rule, site.variant) not in self._kept:
                unfavourable.append(site)
        votes = dict.fromkeys((rule.name for rule in self._language.reader.rules), 0)
        for rule, lead in leads.values():
            # Sites that share a context vote once, but each that comes round is progress.
            votes[rule] += 100 * ((lead > 0) - (lead < 0)) + int(lead)
        return _State(text, votes, unfavourable)

    def _edits(self, state: _State, site: Site) -> list[Edit]:
        if (site.rule, 1 - site.variant) in self._style.avoided:
            return []
        with contextlib.suppress(Unsafe):
            edits = self._language.flip(site, self._style)
            limit = self._style.line_length
            if long_lines(apply_edits(state.text, edits), limit) <= long_lines(state.text, limit):
                return edits
        return []

    def _settle(self, state: _State, rule: str, counted: list[str]) -> _State:
        refused: set[tuple[int, bytes | None]] = set()
        batch = len(state.text) > _BATCH_ABOVE
        while sites := [
            site
            for site in state.unfavourable
            if site.rule == rule and (site.context, site.node.text) not in refused
        ]:
            edits: list[Edit] = []
            for site in sites if batch else sites[:1]:
                own = self._edits(state, site)
                if not own:
                    refused.add((site.context, site.node.text))
                elif all(a.end < b.start or b.end < a.start for a in own for b in edits):
                    edits += own
            if not edits:
                continue
            flipped = self._read(apply_edits(state.text, edits))
            if sum(flipped.votes[name] - state.votes[name] for name in counted) > 0:
                state = flipped
            elif batch:
                batch = False
            else:
                refused.add((sites[0].context, sites[0].node.text))
        return state

    def mark(self, text: bytes) -> bytes:
        state = self._read(text)
        names = [rule.name for rule in self._language.reader.rules]
        # First each rule answers only for itself and those before it, then for all.
        for final in (False, True):
            before = state
            for rank, name in enumerate(names):
                if name in self._enabled:
                    state = self._settle(state, name, names if final else names[: rank + 1])
            if state is before:
                break
        return state.text
