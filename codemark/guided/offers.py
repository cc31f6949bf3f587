"""Choices with the edits that write their options, and writing those that the key picks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from codemark.evidence.ballots import Ballot, Ballots
from codemark.gate.jobs import Proposal, Step
from codemark.languages.edits import Edit
from codemark.registry.entries import Choice
from codemark.scheme.space import Signal


class Offer(NamedTuple):
    choice: Choice
    edits: Sequence[list[Edit]]
    """For each option. The one that the text has needs none."""
    what: Sequence[str]
    """For each option, as the user is told."""


class Supply(NamedTuple):
    """One kind of choice."""

    offers: Callable[[bytes], Iterable[Offer]]
    """Those in some version of a unit."""
    apply: Callable[[bytes, list[Edit]], bytes]
    fits: Callable[[bytes, list[Edit]], bool] = lambda text, edits: True


def picks_of(choices: Iterable[Choice], signal: Signal) -> dict[Ballot, int]:
    ballots = [choice.ballot for choice in choices]
    winners = Ballots(ballots).winners(signal.permutation, signal.frequency).tolist()
    return {ballot: won for ballot, won in zip(ballots, winners, strict=True) if won >= 0}


def _write(text: bytes, supply: Supply, picks: Mapping[Ballot, int]) -> tuple[bytes, list[Step]]:
    edits: list[Edit] = []
    steps = []
    for offer in supply.offers(text):
        ballot = offer.choice.ballot
        if ballot in picks and (own := offer.edits[picks[ballot]]):
            is_apart = all(a.end <= b.start or b.end <= a.start for a in own for b in edits)
            if is_apart and supply.fits(text, edits + own):
                edits += own
                redo = _redoing(supply, {ballot: picks[ballot]})
                steps.append(Step(offer.choice.rule, offer.what[picks[ballot]], redo))
    return (supply.apply(text, edits) if edits else text), steps


def _redoing(supply: Supply, picks: Mapping[Ballot, int]) -> Callable[[bytes], bytes]:
    return lambda text: _write(text, supply, picks)[0]


def written(proposal: Proposal, supply: Supply, picks: Mapping[Ballot, int]) -> Proposal:
    """The proposal with each pick whose place it still has."""
    return proposal.after(*_write(proposal.text, supply, picks)) if picks else proposal
