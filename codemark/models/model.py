"""What codemark asks of a language model, wherever it runs. No back end sees the key."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

TOP = 12
"""How many options a back end gives for each token, if it can."""
INCOMPLETE = "\ufffd"
LONGEST_CHARACTER = 8
"""In tokens, with room for the beginning of the next."""


class Turn(NamedTuple):
    role: str
    text: str


class Token(NamedTuple):
    """Whole characters, and so at times several of the model's own tokens."""

    text: str
    ids: tuple[int, ...] = ()


END = Token("")


class Step(NamedTuple):
    taken: Token
    options: dict[Token, float]
    """The likeliest tokens at this place, with their log-probabilities."""

    @classmethod
    def certain(cls, token: Token) -> Step:
        return cls(token, {token: 0.0})


Continuation = Callable[[Sequence[Token], int], list[Step]]
"""Given what is written so far, about so many greedy steps: at least one, and none after END."""


class Refused(Exception):
    """This prompt gets no answer, as when it is too long, but the next may."""


class Model(Protocol):
    identity: str
    """Changes when the answers may. It holds no secret."""
    slots: int
    """How many threads may use the model at once."""
    overhead: float
    """About what a request costs beside its tokens, in tokens."""

    def begin(self, chat: Sequence[Turn]) -> Continuation:
        """The last turn is the beginning of the assistant's reply."""


def greedy(model: Model, chat: Sequence[Turn], limit: int, stop: str) -> str:
    """The likeliest reply, up to `stop`."""
    go_on, text = model.begin(chat), ""
    written: list[Token] = []
    while len(written) < limit and END not in written and stop not in text:
        written += [step.taken for step in go_on(written, 1 + round(2 * model.overhead))]
        text = "".join(token.text for token in written)
    return text.partition(stop)[0]
