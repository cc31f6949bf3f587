"""What a model answered, and what anything that answers must provide."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from codemark.auditing.openings import Opening


@dataclass(frozen=True)
class Answer:
    text: str | None
    """None if the model would not take the prompt."""
    is_chat: bool = False
    """Whether the text is a reply to a request, and not the prompt's continuation."""


class Suspect(Protocol):
    """The model under audit. It is never shown a key, or any of the owner's code but openings."""

    @property
    def identity(self) -> Mapping[str, str | int | None]:
        """All that decides its answer to a prompt. It holds no secret."""

    @property
    def queries(self) -> int:
        """How many it has been sent, failed ones included."""

    def answers(self, openings: Sequence[Opening], budget: int) -> Iterator[tuple[Opening, Answer]]:
        """Answers as they arrive, in any order. Raises CodemarkError if no more can be had."""
