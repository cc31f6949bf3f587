"""`builtin`: rank names by the project's own habits, with no torch and no download."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from codemark.base.identifiers import split
from codemark.models.ranker import Question

NAME = "builtin"


class Habits:
    """Prefers the names, and then the words, that the code being marked uses already."""

    def __init__(self, sources: Iterable[bytes]) -> None:
        self._names: Counter[str] = Counter()
        for source in sources:
            # A word before `=`, `,` or a bracket is code, seldom prose.
            found = re.findall(rb"\b([A-Za-z_]\w*+)(?= ?=|[,)\]\[.:]| in )", source)
            self._names.update(name.decode() for name in found)
        self._words = Counter(word for name in self._names for word in split(name))

    def _logit(self, name: str) -> float:
        words = split(name)
        familiar = sum(math.log1p(self._words[word]) for word in words) / max(len(words), 1)
        return math.log1p(self._names[name]) + familiar - 0.5 * len(words)

    def rank(self, text: bytes, questions: Sequence[Question]) -> list[list[float]]:
        return [[self._logit(name) for name in question.names] for question in questions]
