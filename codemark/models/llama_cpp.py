"""The back end for llama.cpp's server, which takes and gives token ids."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Sequence
from typing import Any

from codemark.models.chats import Messages, Template, token_ids
from codemark.models.client import Client
from codemark.models.model import (
    END,
    INCOMPLETE,
    LONGEST_CHARACTER,
    TOP,
    Continuation,
    Refused,
    Step,
    Token,
    Turn,
)
from codemark.models.transport import Reply

# The server's own defaults may hold penalties, which would change what is greedy.
_GREEDY = {"temperature": 0, "samplers": ["temperature"], "cache_prompt": True}


def _token(entry: dict[str, Any], *ids: int) -> Token:
    text = bytes(entry["bytes"]).decode("utf-8", "replace")
    return Token(text, ids or (entry["id"],)) if text else END


def _steps(data: dict[str, Any]) -> list[Step]:
    """A character of several tokens has one entry, that of its last."""
    steps, ids = [], list(data["tokens"])
    for entry in data.get("completion_probabilities", ()):
        missing = len(data["tokens"]) - len(data["completion_probabilities"])
        own = entry["top_logprobs"][0]["bytes"] == entry["bytes"]
        count = 1 if own or not missing else ids.index(entry["id"], 1) + 1
        taken, ids = _token(entry, *ids[:count]), ids[count:]
        options = {_token(o): float(o["logprob"]) for o in reversed(entry["top_logprobs"])}
        whole = {token: value for token, value in options.items() if INCOMPLETE not in token.text}
        steps.append(Step(taken, whole) if taken in whole else Step.certain(taken))
    if data["stop_type"] == "eos" and not (steps and steps[-1].taken == END):
        steps.append(Step.certain(END))
    return steps


class LlamaCpp:
    overhead = 0.5

    def __init__(self, client: Client, name: str, properties: dict[str, Any]) -> None:
        self.identity = f"llama.cpp {name} {properties.get('model_path')}"
        self.slots = int(properties.get("total_slots") or 1)
        self._client = client
        self._named = {"model": name}
        self._template = Template(self._render)
        self._thread = threading.local()
        self._next_slot = itertools.cycle(range(self.slots))

    def _render(self, messages: Messages) -> str:
        request = {"messages": messages, "chat_template_kwargs": {"enable_thinking": False}}

        def send() -> Reply:
            reply = self._client.send("/apply-template", self._named | request)
            if reply.status == 500:  # As it reports a template's own exception.
                raise Refused(reply.message)
            return reply

        return self._client.insist(send, lambda data: str(data["prompt"]))

    def _ids(self, text: str, special: bool, *, with_start: bool = False) -> list[int]:
        request = {"content": text, "parse_special": special, "add_special": with_start}
        return self._client.ask("/tokenize", self._named | request, lambda d: list(d["tokens"]))

    def _run(self, tokens: list[int], limit: int) -> list[Step]:
        if not hasattr(self._thread, "slot"):  # Each thread keeps to the slot that has its prompt.
            self._thread.slot = next(self._next_slot)
        request = {"prompt": tokens, "n_predict": limit, "n_probs": TOP, "return_tokens": True}
        request |= {"id_slot": self._thread.slot, **_GREEDY, **self._named}
        return self._client.ask("/completion", request, _steps)

    def begin(self, chat: Sequence[Turn]) -> Continuation:
        return self._continuation(token_ids(self._template.pieces(chat), self._ids))

    def begin_text(self, text: str) -> Continuation:
        """Without a chat around it."""
        return self._continuation(self._ids(text, False))

    def _continuation(self, prompt: list[int]) -> Continuation:
        start = self._ids("", False, with_start=True)[:1]
        if prompt[: len(start)] != start:
            prompt = start + prompt

        def go_on(written: Sequence[Token], limit: int) -> list[Step]:
            tokens = prompt + [number for token in written for number in token.ids]
            steps = self._run(tokens, limit) or self._run(tokens, LONGEST_CHARACTER)
            return steps or [Step.certain(END)]

        return go_on
