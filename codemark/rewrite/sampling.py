"""The paper's perturbation: truncate the model's options, add κ·φ, and sample.

A model's tokens do not line up with lexical ones. So an option's φ is that of the carriers which
the text has with it, read as the verifier reads it, and lacks with some other option.

The draws are keyed too. Each is noted with its chance, for the registry.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from codemark.models.budget import Budget
from codemark.models.model import END, Continuation, Model, Step, Token, Turn
from codemark.registry.entries import Fork
from codemark.rewrite.forks import Effect, Forks, Words
from codemark.scheme import ngrams
from codemark.scheme.reader import Reader
from codemark.scheme.scanner import Scanner
from codemark.scheme.space import Signal

_TRODDEN = 1.5
"""Nats off an option for each earlier sample that took it at the same place."""
_LONGEST_RUN = 16


def carriers_in(text: str, scanner: Scanner) -> set[int]:
    descriptions = scanner.scan(text.encode("utf-8", "replace")).descriptions
    return set(ngrams.ngram_digests(descriptions[ngrams.stream(descriptions)]).tolist())


def phi_sum(carriers: Iterable[int], signal: Signal) -> float:
    return float(signal.phi(sorted(carriers)).sum())


def z_score(carriers: set[int], signal: Signal) -> float:
    return phi_sum(carriers, signal) / math.sqrt(max(len(carriers), 1) / 2)


@dataclass(frozen=True)
class Order:
    chat: Sequence[Turn]
    lead: str
    """The marked text that comes before what the model writes."""
    reader: Reader
    is_complete: Callable[[str], bool]
    longest: int
    """In characters."""
    least: float = 0.05
    """An option is plausible if it is this likely, relative to the likeliest."""
    cost: Callable[[str, str], float] = lambda written, token: 0.0
    """Nats off an option, before truncation."""
    temperature: float = 1.0
    """Of the perturbed logits."""


class Sampled(NamedTuple):
    text: str
    forks: tuple[Fork, ...]
    carriers: tuple[int, ...]
    """Those that the text got at its forks."""


class _Option(NamedTuple):
    logit: float
    effect: Effect = Effect()
    carriers: frozenset[int] = frozenset()


class Sampler:
    """Draws replies to one prompt. The model is asked about no place twice."""

    def __init__(self, model: Model, order: Order, signal: Signal, strength: float) -> None:
        self.tokens = 0
        """How many places the model has been asked about."""
        self._model = model
        self._order = order
        self._signal = signal
        self._strength = strength
        self._go_on: Continuation | None = None
        self._known: dict[str, dict[Token, _Option]] = {}
        self._taken: Counter[tuple[str, Token]] = Counter()
        self._departures = 0

    def _perturbed(self, text: str, options: dict[Token, float]) -> dict[Token, _Option]:
        order, before = self._order, self._order.lead + text
        allowed = {t: value - order.cost(text, t.text) for t, value in options.items()}
        floor = max(allowed.values()) + math.log(order.least)
        logits = {token: value for token, value in allowed.items() if value >= floor}
        if len(logits) == 1:
            return dict.fromkeys(logits, _Option(0.0))
        given = {token: carriers_in(before + token.text, order.reader.scanner) for token in logits}
        anyway, words = set.intersection(*given.values()), Words(before, order.reader)
        return {
            token: _Option(
                logit + self._strength * phi_sum(given[token] - anyway, self._signal),
                words.effect_of(token.text),
                frozenset(given[token] - anyway),
            )
            for token, logit in logits.items()
        }

    def _run_length(self) -> int:
        """A longer run saves requests, but all of it after a departure is thrown away."""
        departing = (self._departures + 1) / (self.tokens + 8)
        return min(max(round(math.sqrt(2 * self._model.overhead / departing)), 1), _LONGEST_RUN)

    def _pick(self, text: str, draw: random.Random, forks: Forks) -> Token:
        options = self._known[text]
        logits = [
            option.logit / self._order.temperature - _TRODDEN * self._taken[text, token]
            for token, option in options.items()
        ]
        weights = [math.exp(logit - max(logits)) for logit in logits]
        (token,) = draw.choices(list(options), weights)
        self._taken[text, token] += 1
        effects = [option.effect for option in options.values()]
        forks.note(options[token].effect, [*zip(effects, weights, strict=True)])
        return token

    def sample(self, draw: random.Random, budget: Budget) -> Sampled | None:
        """None if the time ran out. Raises Refused."""
        order, text = self._order, ""
        written: list[Token] = []
        ahead: list[Step] = []
        forks = Forks()
        carriers: set[int] = set()
        while len(text) < order.longest and not order.is_complete(text):
            if text not in self._known and not ahead:
                if budget.is_spent:
                    return None
                self._go_on = self._go_on or self._model.begin(order.chat)
                ahead = self._go_on(written, self._run_length())
            step = ahead.pop(0) if ahead else None
            if step and text not in self._known:
                self._known[text] = self._perturbed(text, step.options)
                self.tokens += 1
            token = self._pick(text, draw, forks)
            carriers |= self._known[text][token].carriers
            if token == END:
                break
            if step and token != step.taken:
                self._departures, ahead = self._departures + 1, []
            written.append(token)
            text += token.text
        finished = Words(order.lead + text, order.reader)
        return Sampled(text, forks.of(finished), tuple(sorted(carriers)))
