"""Semantic similarity of two texts, by a sentence-transformers model with mean pooling."""

from __future__ import annotations

import functools
from typing import Any

import torch
import transformers

from codemark.base.errors import CodemarkError
from codemark.models.causal import best_device


class Similarity:
    def __init__(self, name: str, device: str | None) -> None:
        try:
            self._tokenizer: Any = transformers.AutoTokenizer.from_pretrained(name)
            self._network: Any = transformers.AutoModel.from_pretrained(name)
        except (OSError, ValueError) as error:
            reason = str(error).partition("\n")[0]
            raise CodemarkError(f"cannot load {name} ({reason}); check similarity_model") from error
        self._network.to(best_device(device)).eval()
        self._embed = functools.lru_cache(maxsize=4)(self._embedding)

    @torch.inference_mode()
    def _embedding(self, text: str) -> torch.Tensor:
        """A text longer than the model reads at once is embedded piece by piece."""
        options = {"truncation": True, "max_length": 384, "return_overflowing_tokens": True}
        pieces = self._tokenizer(text, **options)["input_ids"]
        states = [
            self._network(torch.tensor([piece], device=self._network.device)).last_hidden_state[0]
            for piece in pieces
        ]  # each (tokens, width)
        return torch.cat(states).mean(0)

    def __call__(self, first: str, second: str) -> float:
        return float(torch.cosine_similarity(self._embed(first), self._embed(second), dim=0))
