"""Sample several rewrites at once, reading rather than decoding whatever is copied.

A rewrite is mostly its original. So the original is read once, as if the model had written it,
and each candidate leaves it at a point drawn by the model's own wish to differ there. From
then on, text that repeats the original is proposed in runs and checked in one step. All rows
share one cache layout; positions that a row has rejected are masked out for it.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import torch

from codemark.models.causal import CausalModel
from codemark.rewrite.processor import WatermarkProcessor

_RUN = 4
_SKIP = 4
_DEPARTURE_OPTIONS = 24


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


@dataclass
class _Row:
    tokens: list[int]
    """The last one is not in the cache yet."""
    visible: list[int]
    place: int
    """How far into the original the row has got."""
    copying: bool = False
    draft: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.departure = self.place

    def favoured(self, original: list[int], ends: list[int]) -> list[int]:
        """The tokens that keep the edit local."""
        if self.place < len(original):
            return self.upcoming(original)[: 1 if self.copying else None]
        # With the original used up, what is left is to begin a line as the one that was left
        # did, use the new word, and stop.
        left = original[max(self.departure - 1, 0) : self.departure + 1]
        closing = [*left, self.tokens[self.departure]]
        for done in range(len(closing), 0, -1):
            if self.tokens[-done:] == closing[:done]:
                return closing[done : done + 1] or ends
        return [closing[0], *ends]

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


def _best_named(
    text: str,
    row: _Row,
    order: Order,
    processor: WatermarkProcessor,
    departures: list[tuple[int, int, float]],
) -> str:
    """If the row left with a new word, try the others that the model offered there.

    A new name makes most of its carriers later, where it is used, so its first token's bonus
    says little. The rest of the text would be copied unchanged, and is not decoded again.
    """
    known = set(re.findall(r"\w+", processor.head + processor.completion(order.original)))
    chosen = processor.completion([row.tokens[row.departure]]).strip()
    uses = re.compile(rf"(?<![\w.]){re.escape(chosen)}\b")
    if (
        chosen in known
        or len(uses.findall(text)) < 2
        or not re.search(rf"\b{re.escape(chosen)} =", text)
    ):
        return text
    known |= set(re.findall(r"\w+", text)) - {chosen}
    merits = {}
    for position, token, value in departures:
        word = processor.completion([token]).strip()
        if position == row.departure and word.isalpha() and len(word) > 2 and word not in known:
            renamed = uses.sub(word, text)
            merits[renamed] = value / 2 + processor.strength * processor.score(renamed)
    return max(merits, key=merits.__getitem__, default=text)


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
            text, after = map(processor.completion, (before, order.original[position:]))
            options = [
                (token, value + float(np.log(weight)))
                for token, value in zip(
                    tokens[position].tolist(), values[position].tolist(), strict=True
                )
                if token != copied and token not in self._ends and value > -14
                if (weight := order.departure_weight(text, after, processor.completion([token])))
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
                    done.append(_best_named(text, row, order, processor, departures))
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
            # Once it has left the original, a small model tends not to find its way back.
            copied = row.favoured(order.original, [end for end in self._ends if end is not None])
            biased = logits[used - 1].clone()
            biased[copied] += order.fidelity if row.copying else order.fidelity / 2
            options, perturbed = processor.plausible(row.tokens, biased)
            token = options[_draw(random, perturbed)]
            if token in self._ends:
                return True
            row.append(token, order.original)
            if token != guess:
                break
        row.visible += [1] * used + [0] * (len(logits) - used)
        return False
