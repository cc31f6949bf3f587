"""From a chat to a prompt, under any chat template."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence

from codemark.models.model import Refused, Turn

Messages = list[dict[str, str]]
_PLACEHOLDER = "CODEMARK_TURN_"


class Template:
    """It is rendered around placeholders, so that it trims and interprets no text of the user's."""

    def __init__(self, render: Callable[[Messages], str] | None) -> None:
        """`render` ends with the assistant's header, or raises Refused. A base model has none."""
        self._render = render
        self._frame = functools.cache(self._rendered)

    def _rendered(self, roles: tuple[str, ...]) -> list[str]:
        if self._render is None:
            return ["", *["\n\n"] * len(roles)]
        frame = self._render([{"role": role, "content": _PLACEHOLDER} for role in roles])
        if re.search(r"<think>\s*\Z", frame):  # Some templates think whatever they are told.
            frame += "\n</think>\n\n"
        if len(parts := frame.split(_PLACEHOLDER)) != len(roles) + 1:
            raise Refused("the model's chat template leaves out a turn")
        return parts

    def pieces(self, chat: Sequence[Turn]) -> list[str]:
        """The template's own text and the turns', alternately."""
        try:
            frame = self._frame(tuple(turn.role for turn in chat[:-1]))
        except Refused:
            if [turn.role for turn in chat[:2]] != ["system", "user"]:
                raise
            return self.pieces([Turn("user", f"{chat[0].text}\n\n{chat[1].text}"), *chat[2:]])
        return [text for own, turn in zip(frame, chat, strict=True) for text in (own, turn.text)]


def token_ids(pieces: list[str], encode: Callable[[str, bool], list[int]]) -> list[int]:
    """Only the template's text holds special tokens. `encode` is told whether to look for any."""
    said = "\n".join(pieces[1::2])
    if encode(said, True) == encode(said, False):
        # In one piece, as in training: SentencePiece puts a space before every text.
        return encode("".join(pieces), True)
    return [token for at, piece in enumerate(pieces) for token in encode(piece, at % 2 == 0)]
