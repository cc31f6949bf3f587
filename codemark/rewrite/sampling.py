"""Sample several rewrites at once, reading rather than decoding whatever is copied.

A rewrite is mostly its original. So the original is read once, as if the model had written it,
and each candidate leaves it at a point drawn by the model's own wish to differ there. From
then on, text that repeats the original is proposed in runs and checked in one step. All rows
share one cache layout; positions that a row has rejected are masked out for it.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import torch

from codemark.models.causal import CausalModel
from codemark.rewrite.processor import WatermarkProcessor

_RUN = 4
_MATCH = 2
_DEPARTURE_OPTIONS = 10


@dataclass(frozen=True)
class Order:
    """What to write."""

    prompt: list[int]
    original: list[int]
    """The completion that would change nothing."""
    count: int
    seed: int
    is_complete: Callable[[str], bool]
    departure_weight: Callable[[str, str, str], float]
    """How welcome it is that, after some text, one piece replaces another."""
    fidelity: float
    """The logit added to a token that goes on copying the original."""


@dataclass
class _Row:
    tokens: list[int]
    """The last one is not in the cache yet."""
    visible: list[int]
    draft: list[int] = field(default_factory=list)


def _draft(tokens: list[int], original: list[int]) -> list[int]:
    """What followed the longest match of the text's end in the original."""
    best, length = 0, _MATCH - 1
    for end in (index + 1 for index, token in enumerate(original) if token == tokens[-1]):
        size = 1
        while size < min(end, len(tokens), 8) and original[end - size - 1] == tokens[-size - 1]:
            size += 1
        if size > length:
            best, length = end, size
    return original[best : best + _RUN] if best else []


def _draw(random: np.random.Generator, logits: Sequence[float]) -> int:
    return int(np.argmax(np.array(logits) + random.gumbel(size=len(logits))))


class Sampler:
    def __init__(self, model: CausalModel) -> None:
        self.model = model
        self._cached_tokens: list[int] = []
        self._cache: Any = None
        ends = model.network.generation_config.eos_token_id
        self._ends = {model.tokenizer.eos_token_id, *(ends if isinstance(ends, list) else [ends])}

    def _tensor(self, values: object) -> torch.Tensor:
        return torch.tensor(values, device=self.model.network.device)

    def _read(self, tokens: list[int], keep: int) -> torch.Tensor:
        """Logits after each of the last `keep` tokens. A prefix read last time is reused."""
        pairs = zip(tokens[:-keep], self._cached_tokens, strict=False)
        shared = next((i for i, (a, b) in enumerate(pairs) if a != b), None)
        if shared is None:
            shared = min(len(tokens) - keep, len(self._cached_tokens))
        if not shared or any(getattr(self._cache, "is_sliding", ())):
            shared, self._cache = 0, None
        elif surplus := len(self._cached_tokens) - shared:
            self._cache.crop(-surplus)
        output = self.model.network(
            input_ids=self._tensor([tokens[shared:]]),
            cache=self._cache,
            use_cache=True,
            logits_to_keep=keep,
        )
        self._cache, self._cached_tokens = output.cache, tokens
        logits: torch.Tensor = output.logits[0, -keep:]
        return logits

    def _departures(
        self, order: Order, processor: WatermarkProcessor, logits: torch.Tensor
    ) -> list[tuple[int, int, float]]:
        """(position, other token, perturbed log-probability) for each way to leave the original."""
        values, tokens = logits.float().log_softmax(-1).topk(_DEPARTURE_OPTIONS)
        found = []
        for position, copied in enumerate(order.original):
            before = order.original[:position]
            text, piece = processor.completion(before), processor.completion([copied])
            options = [
                (token, value / 2 + float(np.log(weight)))
                for token, value in zip(
                    tokens[position].tolist(), values[position].tolist(), strict=True
                )
                if token != copied and token not in self._ends and value > -12
                if (weight := order.departure_weight(text, piece, processor.completion([token])))
            ]
            if options:
                stay, *leave = processor.bonuses(before, [copied, *(token for token, _ in options)])
                found += [
                    (position, token, value + processor.strength * (bonus - stay) / 2)
                    for (token, value), bonus in zip(options, leave, strict=True)
                ]
        return found

    @torch.inference_mode()
    def sample(self, order: Order, processor: WatermarkProcessor) -> list[str]:
        """Up to `order.count` completions, none of them the original."""
        random = np.random.default_rng(order.seed)
        start, size = len(order.prompt), len(order.original)
        room = self.model.context_length - start
        if not size or room < size * 3 // 2 + _RUN:
            return []
        logits = self._read(order.prompt + order.original, size + 1)  # (size + 1, vocabulary)
        departures = self._departures(order, processor, logits)
        noisy = np.array([value for _, _, value in departures]) + random.gumbel(
            size=len(departures)
        )
        rows = [
            _Row(
                [*order.original[:position], token],
                [1] * (start + position) + [0] * (size - position),
            )
            for position, token, _ in (
                departures[index] for index in np.argsort(-noisy)[: order.count]
            )
        ]
        cache = copy.deepcopy(self._cache)
        cache.batch_repeat_interleave(max(len(rows), 1))
        longest = min(size * 3 // 2 + 24, room - _RUN - 1)
        done: list[str] = []
        while rows:
            logits = self._step(rows, cache, order)
            going = []
            for index, row in enumerate(rows):
                ended = self._extend(row, logits[index], processor, random, order)
                text = processor.completion(row.tokens)
                if ended or order.is_complete(text):
                    done.append(text)
                elif len(row.tokens) < longest:
                    going.append(index)
            if going and len(going) < len(rows):
                cache.batch_select_indices(self._tensor(going))
            rows = [rows[index] for index in going]
        return done

    def _step(self, rows: list[_Row], cache: Any, order: Order) -> torch.Tensor:
        """Feed each row's last token and draft. Returns logits: (rows, 1 + draft, vocabulary)."""
        for row in rows:
            row.draft = _draft(row.tokens, order.original)
        # A wider step costs every row, so it must serve enough of them.
        width = 1 + _RUN if 3 * sum(bool(row.draft) for row in rows) >= len(rows) else 1
        fed, positions = [], []
        for row in rows:
            row.draft = row.draft[: width - 1]
            first = len(order.prompt) + len(row.tokens) - 1
            fed.append([row.tokens[-1], *row.draft] + [0] * (width - 1 - len(row.draft)))
            positions.append(list(range(first, first + width)))
        logits: torch.Tensor = self.model.network(
            input_ids=self._tensor(fed),
            position_ids=self._tensor(positions),
            attention_mask=self._tensor([row.visible + [1] * width for row in rows]),
            cache=cache,
            use_cache=True,
        ).logits
        return logits

    def _extend(
        self,
        row: _Row,
        logits: torch.Tensor,
        processor: WatermarkProcessor,
        random: np.random.Generator,
        order: Order,
    ) -> bool:
        """Sample for as long as the draft guessed right. Returns whether the model has ended."""
        for used, guess in enumerate([*row.draft, None], 1):
            options, perturbed = processor.plausible(row.tokens, logits[used - 1])
            # Once it has left the original, a small model tends not to find its way back.
            copied = _draft(row.tokens, order.original)[:1]
            biased = [
                v + order.fidelity * (t in copied) for t, v in zip(options, perturbed, strict=True)
            ]
            token = options[_draw(random, biased)]
            if token in self._ends:
                return True
            row.tokens.append(token)
            if token != guess:
                break
        row.visible += [1] * used + [0] * (len(logits) - used)
        return False
