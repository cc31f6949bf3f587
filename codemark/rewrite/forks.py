"""The chance of each word that a sample has, from the chances of the model's own tokens.

Many runs of tokens spell the same word: with other spaces, brackets, case or splits. So a draw
counts only between options that can never lead to the same word, and the rest of it is taken as
given. That can only overstate a chance.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from codemark.registry import imprint, signs
from codemark.registry.entries import STEPS_A_BIT, Fork
from codemark.scheme.reader import Reader
from codemark.scheme.scanner import fold

_LITERAL = re.compile(r"""["'`\d]|\.\d""")


class Effect(NamedTuple):
    """What an option does to the words of a text."""

    words: int = 0
    """How many there are without it."""
    extends: str = ""
    """What it adds to the last one."""
    begins: str = ""
    """What it has of the next."""
    place: int = 0
    """Of the next."""


class Words:
    """Those of a text, as the registry reads them."""

    def __init__(self, text: str, reader: Reader) -> None:
        self._text, self._reader = text, reader
        self._source = text.encode("utf-8", "replace")
        taken, self._starts = imprint.of_text(self._source, reader)
        self.places, self.signs = signs.words(taken)

    def _spelling(self, at: int) -> str:
        rest = self._source[self._starts[at] :].decode("utf-8", "replace")
        if _LITERAL.match(rest):  # Equal literals can be written in many ways.
            return "0"
        # An operator may go on in the next token, and some mean the same as others.
        word = re.match(r"\w+", rest)
        return fold(word[0].encode()).decode() if word else rest[0]

    def effect_of(self, option: str) -> Effect:
        count = len(self.signs)
        is_open = count and re.fullmatch(rb"[A-Za-z_]\w*", self._source[self._starts[-1] :])
        if is_open and (more := re.match(r"\w+", option)):
            return Effect(count, extends="+" + fold(more[0].encode()).decode())
        after = Words(self._text + option, self._reader)
        if len(after.signs) <= count or after.signs[:count] != self.signs:
            return Effect(count)
        return Effect(count, begins="+" + after._spelling(count), place=after.places[count])


def _share(own: str, spellings: Iterable[tuple[str, float]]) -> float:
    """The chance of the spellings that may end as `own` does. An empty one is unlike all others."""
    weighted = list(spellings)
    root = min((s for s, _ in weighted if own.startswith(s) and bool(s) == bool(own)), key=len)
    alike = sum(w for s, w in weighted if s == root or (root and s.startswith(root)))
    return alike / sum(weight for _, weight in weighted)


class Forks:
    """Follows one sample."""

    def __init__(self) -> None:
        self._chances: dict[int, float] = {}

    def note(self, taken: Effect, options: Sequence[tuple[Effect, float]]) -> None:
        """A draw among weighted options."""
        if all(effect.extends != "+" for effect, _ in options):  # A lone `_` settles nothing.
            self._add(taken.words - 1, _share(taken.extends, ((e.extends, w) for e, w in options)))
        if taken.begins:
            rivals = ((e.begins, w) for e, w in options if e.begins and e.place == taken.place)
            self._add(taken.words, _share(taken.begins, rivals))

    def _add(self, at: int, chance: float) -> None:
        if chance < 1:
            self._chances[at] = self._chances.get(at, 1.0) * chance

    def of(self, finished: Words) -> tuple[Fork, ...]:
        return tuple(
            Fork(finished.places[at], finished.signs[at], int(-STEPS_A_BIT * math.log2(chance)))
            for at, chance in self._chances.items()
            if at < len(finished.signs)
        )
