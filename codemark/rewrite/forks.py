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

_LITERAL = re.compile(r"""[bfru]{0,2}["'`]|\.?\d|(?:true|false|undefined)\b""", re.IGNORECASE)
_A_LITERAL = "+0"
_MAY_BECOME_ONE = re.compile(r"\+(?:[bfru]{1,2}|!|void)")
"""As `f` does in `f"text"`, and `!` in JavaScript's `!0`."""


class Effect(NamedTuple):
    """What an option does to the words of a text."""

    last: int = 0
    """The offset of the last one."""
    extends: str = ""
    """What it adds to the last one."""
    begins: str = ""
    """What it has of the next."""
    place: int = 0
    start: int = 0
    """Both of the next."""


class Words:
    """Those of a text, as the registry reads them."""

    def __init__(self, text: str, reader: Reader) -> None:
        self._text, self._reader = text, reader
        self._source = text.encode("utf-8", "replace")
        taken, starts = imprint.of_text(self._source, reader)
        self.starts: list[int] = starts.tolist()
        self.places, self.signs = signs.words(taken)

    def _spelling(self, at: int) -> str:
        rest = self._source[self.starts[at] :].decode("utf-8", "replace")
        if _LITERAL.match(rest):  # Equal literals can be written in many ways.
            return "0"
        # An operator may go on in the next token, and some mean the same as others.
        word = re.match(r"\w+", rest)
        return fold(word[0].encode()).decode() if word else rest[0]

    def effect_of(self, option: str) -> Effect:
        count, last = len(self.signs), self.starts[-1] if self.starts else -1
        is_open = count and re.fullmatch(rb"[A-Za-z_]\w*", self._source[last:])
        if is_open and (more := re.match(r"\w+", option)):
            return Effect(last, extends="+" + fold(more[0].encode()).decode())
        after = Words(self._text + option, self._reader)
        if len(after.signs) <= count or after.signs[:count] != self.signs:
            return Effect(last)
        return Effect(
            last, "", "+" + after._spelling(count), after.places[count], after.starts[count]
        )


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
        """By offset. What seemed words in an unfinished string or pattern are none in the end."""

    def note(self, taken: Effect, options: Sequence[tuple[Effect, float]]) -> None:
        """A draw among weighted options."""
        if all(effect.extends != "+" for effect, _ in options):  # A lone `_` settles nothing.
            self._add(taken.last, _share(taken.extends, ((e.extends, w) for e, w in options)))
        rivals = [(e.begins, w) for e, w in options if e.begins and e.place == taken.place]
        spellings = {spelling for spelling, _ in rivals}
        is_vague = _A_LITERAL in spellings and any(map(_MAY_BECOME_ONE.fullmatch, spellings))
        if taken.begins and not is_vague:
            self._add(taken.start, _share(taken.begins, rivals))

    def _add(self, start: int, chance: float) -> None:
        if chance < 1:
            self._chances[start] = self._chances.get(start, 1.0) * chance

    def of(self, finished: Words) -> tuple[Fork, ...]:
        words = zip(finished.starts, finished.places, finished.signs, strict=True)
        return tuple(
            Fork(place, word, int(-STEPS_A_BIT * math.log2(self._chances[start])))
            for start, place, word in words
            if start in self._chances
        )
