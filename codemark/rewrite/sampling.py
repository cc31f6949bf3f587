"""The paper's perturbation: truncate the model's options, add κ·φ, and sample.

A model's tokens do not line up with lexical ones. So an option's φ is that of the carriers which
the text has with it, read as the verifier reads it, and lacks with some other option.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from codemark.models.budget import Budget
from codemark.models.model import END, Continuation, Model, Step, Token, Turn
from codemark.scheme import ngrams
from codemark.scheme.scanner import Scanner
from codemark.scheme.space import Signal

Fork = tuple[int, ...]
"""The digests of the `tokens` carriers that some plausible options give at a place, but not all."""

_TEMPERATURE = 0.5
"""Of the perturbed logits. Noise costs evidence, and `_TRODDEN` gives the variety."""
_TRODDEN = 2.0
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
    scanner: Scanner
    is_complete: Callable[[str], bool]
    longest: int
    """In characters."""
    least: float = 0.05
    """An option is plausible if it is this likely, relative to the likeliest."""
    allows: Callable[[str], bool] = lambda token: True


class Sampler:
    """Draws replies to one prompt. The model is asked about no place twice.

    The key is consulted only about carriers that `forks` already holds. So whether a carrier gets
    there cannot depend on its own φ, and a text made without the key gains nothing from the list.
    """

    def __init__(self, model: Model, order: Order, signal: Signal, strength: float) -> None:
        self.forks: dict[Fork, None] = {}
        self.tokens = 0
        """How many places the model has been asked about."""
        self._model = model
        self._order = order
        self._signal = signal
        self._strength = strength
        self._go_on: Continuation | None = None
        self._known: dict[str, dict[Token, float]] = {}
        self._taken: Counter[tuple[str, Token]] = Counter()
        self._departures = 0

    def _perturbed(self, text: str, options: dict[Token, float]) -> dict[Token, float]:
        order = self._order
        allowed = {t: value for t, value in options.items() if order.allows(t.text)} or options
        floor = max(allowed.values()) + math.log(order.least)
        logits = {token: value for token, value in allowed.items() if value >= floor}
        if len(logits) == 1:
            return logits
        given = {t: carriers_in(order.lead + text + t.text, order.scanner) for t in logits}
        fork = set.union(*given.values()) - set.intersection(*given.values())
        if fork:
            self.forks[tuple(sorted(fork))] = None
        bonuses = {t: self._strength * phi_sum(given[t] & fork, self._signal) for t in logits}
        return {token: value + bonuses[token] for token, value in logits.items()}

    def _run_length(self) -> int:
        """A longer run saves requests, but all of it after a departure is thrown away."""
        departing = (self._departures + 1) / (self.tokens + 8)
        return min(max(round(math.sqrt(2 * self._model.overhead / departing)), 1), _LONGEST_RUN)

    def _pick(self, text: str, draw: random.Random) -> Token:
        logits = {t: v - _TRODDEN * self._taken[text, t] for t, v in self._known[text].items()}
        top = max(logits.values())
        weights = [math.exp((value - top) / _TEMPERATURE) for value in logits.values()]
        (token,) = draw.choices(list(logits), weights)
        self._taken[text, token] += 1
        return token

    def sample(self, draw: random.Random, budget: Budget) -> str | None:
        """None if the time ran out. Raises Refused."""
        order, text = self._order, ""
        written: list[Token] = []
        ahead: list[Step] = []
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
            if (token := self._pick(text, draw)) == END:
                break
            if step and token != step.taken:
                self._departures, ahead = self._departures + 1, []
            written.append(token)
            text += token.text
        return text
