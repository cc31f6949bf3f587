"""Sample several rewrites at once, reading rather than decoding whatever is copied.

A rewrite is mostly its original. So the original is read once, as if the model had written it,
and each candidate leaves it at a point drawn by the model's own wish to differ there. From
then on, text that repeats the original is proposed in runs and checked in one step. All rows
share one cache layout; positions that a row has rejected are masked out for it.
"""

from __future__ import annotations

import copy
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import torch

from codemark.models.causal import CausalModel
from codemark.rewrite.processor import WatermarkProcessor

_RUN = 4
_SKIP = 4
_OPTIONS = 24
_PERMITTED = 8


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
    """How welcome it is that, between the text before and after, a piece comes instead."""
    fidelity: float
    """The logit added to a token that goes on copying the original."""
    earlier: Sequence[str] = ()
    """Completions that were tried before. None of their departures is taken again."""
    permits: Callable[[str, bool], bool] | None = None
    """Whether a completion may go on from this text, or end with it."""
    suggested: Sequence[int] = ()
    """Tokens to consider besides the likeliest."""


@dataclass
class _Row:
    tokens: list[int]
    """The last one is not in the cache yet."""
    visible: list[int]
    place: int
    """How far into the original the row has got."""
    copying: bool = False
    draft: list[int] = field(default_factory=list)

    def favoured(self, original: list[int], ends: list[int]) -> list[int]:
        """The tokens that keep the edit local."""
        return self.upcoming(original)[: 1 if self.copying else None] or ends

    def upcoming(self, original: list[int]) -> list[int]:
        """What the row would write next if it went on copying, or took the copying up again."""
        return original[self.place : self.place + (_RUN if self.copying else _SKIP)]

    def append(self, token: int, original: list[int]) -> None:
        ahead = original[self.place : self.place + _SKIP]
        self.tokens.append(token)
        pair = self.tokens[-2:]
        if self.copying and ahead[:1] == [token]:
            self.place += 1
            return
        # Two tokens in a row that the original has further on: the row has found its way back.
        places = range(max(self.place, 1), len(original))
        end = next((at for at in places if original[at - 1 : at + 1] == pair), None)
        self.copying = end is not None and end < self.place + 4 * _SKIP
        if end is not None and self.copying:
            self.place = end + 1


def _draw(random: np.random.Generator, logits: Sequence[float]) -> int:
    return int(np.argmax(np.array(logits) + random.gumbel(size=len(logits))))


def _options(logits: torch.Tensor, order: Order) -> list[tuple[int, float]]:
    """The tokens to consider, with their logits, the likeliest first."""
    tokens = list({*logits.topk(_OPTIONS).indices.tolist(), *order.suggested})
    return sorted(zip(tokens, logits[tokens].tolist(), strict=True), key=lambda pair: -pair[1])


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
        chances = logits.float().log_softmax(-1)
        found = []
        for position, copied in enumerate(order.original):
            before = order.original[:position]
            text, after = map(processor.completion, (before, order.original[position:]))
            options = [
                (token, value + float(np.log(weight)))
                for token, value in _options(chances[position], order)
                if token != copied and token not in self._ends and value > -16
                if (weight := order.departure_weight(text, after, processor.piece(token)))
                if not any(old.startswith(text + processor.piece(token)) for old in order.earlier)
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
                position,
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
                    done += [text] if not order.permits or order.permits(text, True) else []
                elif len(row.tokens) < longest:
                    going.append(index)
            if going and len(going) < len(rows):
                cache.batch_select_indices(self._tensor(going))
            rows = [rows[index] for index in going]
        return done

    def _step(self, rows: list[_Row], cache: Any, order: Order) -> torch.Tensor:
        """Feed each row's last token and draft. Returns logits: (rows, 1 + draft, vocabulary)."""
        for row in rows:
            row.draft = row.upcoming(order.original) if row.copying else []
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

    def _permitted(
        self,
        row: _Row,
        logits: torch.Tensor,
        processor: WatermarkProcessor,
        order: Order,
    ) -> torch.Tensor:
        """The logits of the likeliest tokens that are permitted, and minus infinity elsewhere."""
        text, kept = processor.completion(row.tokens), torch.full_like(logits, -torch.inf)
        allowed = (
            token
            for token, _ in _options(logits, order)
            if (ends := token in self._ends) or processor.piece(token)
            if order.permits is None or order.permits(text + processor.piece(token), ends)
        )
        tokens = list(itertools.islice(allowed, _PERMITTED))
        kept[tokens] = logits[tokens]
        return kept

    def _extend(
        self,
        row: _Row,
        logits: torch.Tensor,
        processor: WatermarkProcessor,
        random: np.random.Generator,
        order: Order,
    ) -> bool:
        """Sample for as long as the draft guessed right. Returns whether the row has ended."""
        for used, guess in enumerate([*row.draft, None], 1):
            # Once it has left the original, a small model tends not to find its way back.
            copied = row.favoured(order.original, [end for end in self._ends if end is not None])
            biased = logits[used - 1].clone()
            biased[copied] += order.fidelity if row.copying else order.fidelity / 2
            if order.permits:
                biased = self._permitted(row, biased, processor, order)
                if not biased.isfinite().any():
                    return True
            options, perturbed = processor.plausible(row.tokens, biased)
            token = options[_draw(random, perturbed)]
            if token in self._ends:
                return True
            row.append(token, order.original)
            if token != guess or order.is_complete(processor.completion(row.tokens)):
                break
        row.visible += [1] * used + [0] * (len(logits) - used)
        return False
