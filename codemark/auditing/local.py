"""A model on this machine: greedy decoding in batches, which a row leaves when it is done."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import torch

from codemark.auditing.answers import Answer
from codemark.auditing.openings import Opening
from codemark.auditing.reading import is_finished
from codemark.base.errors import CodemarkError
from codemark.models.causal import CausalModel

_CHECK_EVERY = 8
_LOOP_TOKENS, _LOOP_TURNS = 48, 3
"""A row that has written the same run this often is going round in circles."""


@dataclass
class _Row:
    opening: Opening
    prompt: list[int]
    written: list[int] = field(default_factory=list)
    runs: Counter[tuple[int, ...]] = field(default_factory=Counter)


class LocalModel:
    def __init__(self, name: str, model: CausalModel, max_tokens: int, batch_size: int) -> None:
        self.identity: dict[str, str | int | None] = {"model": name, "max_tokens": max_tokens}
        self.queries = 0
        self._model = model
        self._max_tokens = min(max_tokens, model.context_length // 2)
        self._batch_size = batch_size if model.obeys_masks else 1

    def _prompt(self, opening: Opening) -> list[int]:
        """One that leaves no room for the answer loses its middle, which is documentation."""
        start = self._model.tokenizer.bos_token_id
        tokens = [start][: start is not None] + self._model.ids(opening.prompt)
        half = (self._model.context_length - self._max_tokens) // 2
        return tokens if len(tokens) <= 2 * half else tokens[:half] + tokens[-half:]

    def _text(self, row: _Row) -> str:
        return self._model.decode(row.written)

    def _extend(self, row: _Row, token: int) -> bool:
        """Add the token. Returns whether the row goes on."""
        if token in self._model.ends:
            return False
        row.written.append(token)
        run = tuple(row.written[-_LOOP_TOKENS:])
        row.runs[run] += 1
        if len(row.written) >= self._max_tokens or row.runs[run] >= _LOOP_TURNS:
            return False
        is_due = len(row.written) % _CHECK_EVERY == 0
        return not (is_due and is_finished(row.opening, self._text(row)))

    @torch.inference_mode()
    def _decode(self, rows: list[_Row]) -> Iterator[_Row]:
        network = self._model.network
        width = max(len(row.prompt) for row in rows)
        padded = [[-1] * (width - len(row.prompt)) + row.prompt for row in rows]
        fed = torch.tensor(padded, device=network.device)  # (rows, new tokens)
        visible = (fed >= 0).long()  # (rows, all tokens so far)
        cache = None
        while rows:
            positions = (visible.cumsum(1) - 1).clamp(min=0)[:, -fed.shape[1] :]
            padding = {"attention_mask": visible, "position_ids": positions}
            output = network(
                input_ids=fed.clamp(min=0),
                **(padding if self._model.obeys_masks else {}),
                cache=cache,
                use_cache=True,
                logits_to_keep=1,
            )
            # A model's logits can be wider than its vocabulary.
            best = output.logits[:, -1, : len(self._model.tokenizer)].argmax(-1)
            goes_on = [self._extend(*pair) for pair in zip(rows, best.tolist(), strict=True)]
            yield from (row for row, on in zip(rows, goes_on, strict=True) if not on)
            rows = [row for row, on in zip(rows, goes_on, strict=True) if on]
            kept = torch.tensor(goes_on, device=network.device).nonzero()[:, 0]
            cache, fed = output.cache, best[kept, None]
            if 0 < len(rows) < len(goes_on):
                cache.batch_select_indices(kept)
            visible = torch.nn.functional.pad(visible[kept], (0, 1), value=1)

    def answers(self, openings: Sequence[Opening], budget: int) -> Iterator[tuple[Opening, Answer]]:
        rows = [_Row(opening, self._prompt(opening)) for opening in openings[:budget]]
        rows.sort(key=lambda row: len(row.prompt))  # So that a batch has little padding.
        for first in range(0, len(rows), self._batch_size):
            try:
                for row in self._decode(rows[first : first + self._batch_size]):
                    self.queries += 1
                    yield row.opening, Answer(self._text(row))
            except (torch.OutOfMemoryError, MemoryError):
                raise CodemarkError("the model ran out of memory; lower --batch-size") from None
