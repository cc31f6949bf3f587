"""What guided marking asks of a model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class Question(NamedTuple):
    """Which of `names` reads best at this byte range? The first is the one that stands there."""

    start: int
    end: int
    names: tuple[str, ...]


class Ranker(Protocol):
    def rank(self, text: bytes, questions: Sequence[Question]) -> list[list[float]]:
        """A logit, in nats, for each name of each question. Questions concern one unit."""
