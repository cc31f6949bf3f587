"""Load a Hugging Face causal language model by hub name, folder or GGUF file."""

from __future__ import annotations

import functools
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch
import transformers
from transformers.cache_utils import DynamicLayer, DynamicSlidingWindowLayer

_ANCHORS = ("§", "\n", "0")
"""Characters that a tokenizer seldom joins to the text after them."""
_BFLOAT16 = ("avx512_bf16", "amx_bf16")


@dataclass(frozen=True)
class CausalModel:
    network: Any
    tokenizer: Any

    @property
    def context_length(self) -> int:
        config = self.network.config.get_text_config()
        return int(getattr(config, "max_position_embeddings", None) or 2048)

    @functools.cached_property
    def start(self) -> list[int]:
        """The BOS token, if the tokenizer puts one before a text."""
        first = self.tokenizer("a")["input_ids"][:1]
        return list(first) if first == [self.tokenizer.bos_token_id] else []

    @functools.cached_property
    def ends(self) -> set[int]:
        ends = self.network.generation_config.eos_token_id
        return {self.tokenizer.eos_token_id, *(ends if isinstance(ends, list) else [ends])}

    @functools.cached_property
    def _layers(self) -> set[type]:
        with torch.inference_mode():
            output = self.network(torch.tensor([[0]], device=self.network.device), use_cache=True)
        return set(map(type, getattr(getattr(output, "cache", None), "layers", [None])))

    @property
    def can_crop(self) -> bool:
        """Whether its cache can go back: sliding windows and recurrent states forget."""
        return self._layers == {DynamicLayer}

    @property
    def obeys_masks(self) -> bool:
        """A recurrent or convolutional layer reads every token, whatever the mask hides."""
        return self._layers <= {DynamicLayer, DynamicSlidingWindowLayer}

    def ids(self, text: str, special: bool = False) -> list[int]:
        """Unless `special`, nothing in the text is, not even "<|endoftext|>"."""
        encoded = self.tokenizer(text, add_special_tokens=False, split_special_tokens=not special)
        return list(encoded["input_ids"])

    def encode(self, text: str) -> list[int]:
        """Token ids of text that follows other text, so without SentencePiece's leading space."""
        for anchor in _ANCHORS:
            lead, both = self.ids(anchor), self.ids(anchor + text)
            if both[: len(lead)] == lead:
                return both[len(lead) :]
        return self.ids(text)

    def decode(self, tokens: list[int]) -> str:
        """The inverse of `encode`: SentencePiece also drops the space that begins a text."""
        options = {"skip_special_tokens": True, "clean_up_tokenization_spaces": False}
        lead = self.ids("a")
        alone, both = (self.tokenizer.decode(ids, **options) for ids in (lead, lead + tokens))
        return str(both[len(alone) :])


def best_device(wanted: str | None) -> str:
    if wanted:
        return wanted
    if torch.cuda.is_available():
        return "cuda"
    return "mps" if torch.backends.mps.is_available() else "cpu"


def load(name: str, device: str | None = None, *, for_writing: bool = False) -> CausalModel:
    os.environ.setdefault("TOKENIZERS_PARALLELISM", "false")  # The gate starts processes later.
    logging: Any = transformers.logging
    logging.set_verbosity_error()
    if not sys.stderr.isatty():
        logging.disable_progress_bar()
    path = Path(name).expanduser()
    source, options = str(path) if path.exists() else name, {}
    if path.suffix.lower() == ".gguf":
        source, options = str(path.parent), {"gguf_file": path.name}
    device = best_device(device)
    # On a CPU, bfloat16 halves the time with hardware for it and multiplies it without. Ranking
    # names stays in float32, so that every processor makes the same choices.
    native = any(on for feature, on in torch.cpu.get_capabilities().items() if feature in _BFLOAT16)
    on_cpu = torch.bfloat16 if for_writing and native else torch.float32
    dtype = on_cpu if device == "cpu" else "auto"
    tokenizer = transformers.AutoTokenizer.from_pretrained(source, **options)
    network: Any = transformers.AutoModelForCausalLM.from_pretrained(source, dtype=dtype, **options)
    return CausalModel(network.to(device).eval(), tokenizer)
