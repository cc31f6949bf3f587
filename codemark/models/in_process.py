"""The back end for transformers."""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Sequence
from typing import Any

import jinja2
import torch

from codemark.base.errors import CodemarkError
from codemark.models.causal import CausalModel
from codemark.models.chats import Messages, Template, token_ids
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


class InProcess:
    slots = 1
    overhead = 0.0

    def __init__(self, model: CausalModel, identity: str) -> None:
        self.identity = identity
        self._model = model
        self._template = Template(self._render if model.tokenizer.chat_template else None)
        self._token = functools.cache(self._described)
        self._vocabulary = len(model.tokenizer)
        self._cache: Any = None
        self._cached: list[int] = []

    def _render(self, messages: Messages) -> str:
        options = {"tokenize": False, "add_generation_prompt": True, "enable_thinking": False}
        try:
            return str(self._model.tokenizer.apply_chat_template(messages, **options))
        except jinja2.TemplateError as error:
            raise Refused(f"the model's chat template refuses the prompt: {error}") from None

    def _described(self, *ids: int) -> Token:
        text = "" if ids[-1] in self._model.ends else self._model.decode(list(ids))
        return Token(text, ids) if text else END

    @torch.inference_mode()
    def _likeliest(self, tokens: list[int]) -> list[tuple[int, float]]:
        model, cache, cached = self._model, self._cache, self._cached
        if len(tokens) > model.context_length:
            raise Refused(f"it is longer than the model's context of {model.context_length} tokens")
        shared = sum(itertools.takewhile(bool, map(operator.eq, cached, tokens[:-1])))
        if not shared or not (model.can_crop or cached == tokens[:-1]):
            cache, shared = None, 0
        elif shared < len(cached):
            cache.crop(shared - len(cached))
        self._cached = []  # In case the pass is interrupted.
        fed = torch.tensor([tokens[shared:]], device=model.network.device)
        try:
            output = model.network(input_ids=fed, cache=cache, use_cache=True, logits_to_keep=1)
        except (torch.OutOfMemoryError, MemoryError):
            raise CodemarkError("the model ran out of memory; use a smaller one") from None
        self._cache = getattr(output, "cache", None)
        self._cached = [] if self._cache is None else tokens
        # A model's logits can be wider than its vocabulary.
        values, ids = output.logits[0, -1, : self._vocabulary].float().log_softmax(-1).topk(TOP)
        return list(zip(ids.tolist(), values.tolist(), strict=True))

    def _step(self, tokens: list[int]) -> Step:
        options: dict[Token, float] = {}
        for token, value in self._likeliest(tokens):
            options.setdefault(self._token(token), value)
        best = next(iter(options))
        if INCOMPLETE not in best.text:
            return Step(
                best, {t: value for t, value in options.items() if INCOMPLETE not in t.text}
            )
        while best.text.endswith(INCOMPLETE) and len(best.ids) < LONGEST_CHARACTER:
            best = self._token(*best.ids, self._likeliest([*tokens, *best.ids])[0][0])
        return Step.certain(best)

    def prompt(self, chat: Sequence[Turn]) -> list[int]:
        tokens, start = token_ids(self._template.pieces(chat), self._model.ids), self._model.start
        return tokens if tokens[: len(start)] == start else start + tokens

    def begin(self, chat: Sequence[Turn]) -> Continuation:
        prompt = self.prompt(chat)
        return lambda written, _: [self._step(prompt + [i for t in written for i in t.ids])]
