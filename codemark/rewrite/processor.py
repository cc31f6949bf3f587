"""The paper's perturbation, as a logits processor for any Hugging Face `generate`.

A model's tokens do not line up with lexical ones. So a token's bonus is κ times the change that
it makes to the score of the whole text, read as the verifier reads it. The bonuses of a
generation then add up to the verifier's score, whatever the tokenizer.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from transformers import LogitsProcessor

from codemark.scheme import ngrams
from codemark.scheme.scanner import Kind, Scanner
from codemark.scheme.space import Signal

_INCOMPLETE = "\ufffd"


def text_score(text: bytes, scanner: Scanner, signal: Signal) -> tuple[float, int]:
    """The sum of φ over a text's distinct `tokens` carriers, and their number."""
    descriptions = scanner.scan(text).descriptions
    digests = np.unique(ngrams.ngram_digests(descriptions[ngrams.stream(descriptions)]))
    return float(signal.phi(digests).sum()), len(digests)


class WatermarkProcessor(LogitsProcessor):
    """Stateless: the result depends on the arguments of a call alone.

    It applies temperature and truncation itself, before the bonus, so that κ is not divided by
    the one and lifts nothing from beyond the other. Generate with `temperature=1, top_k=0`.
    """

    def __init__(
        self,
        tokenizer: Any,
        signal: Signal,
        scanner: Scanner,
        strength: float,
        prompt_length: int,
        *,
        head: str = "",
        temperature: float = 0.8,
        top_k: int = 12,
        top_p: float = 0.95,
    ) -> None:
        """`head` is the part of the marked text that stands in the prompt."""
        self._tokenizer = tokenizer
        self._signal = signal
        self._scanner = scanner
        self.strength = strength
        self._prompt_length = prompt_length
        self.head = head
        self._temperature = temperature
        self._top_k = top_k
        self._top_p = top_p
        self._vocabulary = len(tokenizer)
        # Some tokenizers drop the space that begins a text, so every text begins with this.
        self._anchor = tokenizer("a", add_special_tokens=False)["input_ids"]
        self._anchor_length = len(self._decode(self._anchor))
        self.piece = functools.cache(lambda token: self.completion([token]))

    def _decode(self, tokens: list[int]) -> str:
        options = {"skip_special_tokens": True, "clean_up_tokenization_spaces": False}
        return str(self._tokenizer.decode(tokens, **options))

    def completion(self, tokens: Sequence[int]) -> str:
        known = [token for token in tokens if token < self._vocabulary]
        return self._decode(self._anchor + known)[self._anchor_length :]

    def score(self, completion: str) -> float:
        return text_score((self.head + completion).encode(), self._scanner, self._signal)[0]

    def _stream(self, tokens: list[bytes]) -> list[int]:
        described = map(self._scanner.describe, filter(None, tokens))
        return [description for description in described if description & 255 < Kind.OPEN]

    def _new_carriers(self, generated: Sequence[int], options: Sequence[int]) -> list[set[int]]:
        """The carriers near the text's end that no earlier one repeats: now, and per option."""
        text = self.head + self.completion(generated)
        parts = self._scanner.split(text.encode())
        gaps, words = parts[1::3], parts[2::3]
        # More text can change the last few tokens. They are scanned again, from a space on.
        cut = max(len(words) - 5, 0)
        while cut and (not gaps[cut] or words[cut][:1] == b"/"):
            cut -= 1
        tail = b"".join(parts[3 * cut :])
        settled = self._stream(words[:cut])
        endings = [tail]
        for token in options:
            piece = self.piece(token)
            if _INCOMPLETE in piece or text.endswith(_INCOMPLETE):
                whole = (self.head + self.completion([*generated, token])).encode()
                endings.append(whole[len(text.encode()) - len(tail) :])
            else:
                endings.append(tail + piece.encode())
        lead = settled[1 - ngrams.LENGTH :]
        streams = [lead + self._stream(self._scanner.split(ending)[2::3]) for ending in endings]
        joined = np.array([d for stream in (settled, *streams) for d in stream], np.uint64)
        digests = ngrams.ngram_digests(joined).tolist()
        found, start = [], 0
        for stream in (settled, *streams):
            found.append(set(digests[start : start + max(len(stream) - ngrams.LENGTH + 1, 0)]))
            start += len(stream)
        return [carriers - found[0] for carriers in found[1:]]

    def bonuses(self, generated: Sequence[int], options: Sequence[int]) -> list[float]:
        """What each possible next token adds to the score of the text."""
        carriers = self._new_carriers(generated, options)
        distinct = list(set().union(*carriers))
        phi = dict(zip(distinct, self._signal.phi(distinct).tolist(), strict=True))
        now, *then = (sum(phi[digest] for digest in found) for found in carriers)
        return [score - now for score in then]

    def plausible(
        self, generated: Sequence[int], logits: torch.Tensor
    ) -> tuple[list[int], list[float]]:
        """The tokens that may come next, and their perturbed logits. `logits`: (vocabulary,)."""
        usable = logits[: self._vocabulary]
        values, tokens = usable.topk(min(self._top_k, len(usable)))
        tempered = values.float().cpu().numpy() / self._temperature
        weights = np.exp(tempered - tempered[0])
        count = 1 + int((np.cumsum(weights)[:-1] < self._top_p * weights.sum()).sum())
        options = tokens[:count].tolist()
        if count == 1 or not self.strength:  # With nothing to choose, a bonus changes nothing.
            return options, tempered[:count].tolist()
        bonuses = np.array(self.bonuses(generated, options))
        return options, (tempered[:count] + self.strength * bonuses).tolist()

    def __call__(self, input_ids: torch.Tensor, scores: torch.Tensor) -> Any:
        """input_ids: (batch, length). scores: (batch, logits), maybe wider than the vocabulary."""
        perturbed = torch.full_like(scores, -torch.inf)
        for row, generated in enumerate(input_ids[:, self._prompt_length :].tolist()):
            options, logits = self.plausible(generated, scores[row])
            perturbed[row, options] = torch.tensor(logits).to(perturbed)
        return perturbed
