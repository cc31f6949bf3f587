"""Load a Hugging Face causal language model by hub name, folder or GGUF file."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch
import transformers

_BFLOAT16 = ("avx512_bf16", "amx_bf16")


@dataclass(frozen=True)
class CausalModel:
    network: Any
    tokenizer: Any

    @property
    def context_length(self) -> int:
        config = self.network.config.get_text_config()
        return int(getattr(config, "max_position_embeddings", None) or 2048)

    def encode(self, text: str) -> list[int]:
        """Token ids of text in which nothing, not even "<|endoftext|>", is special."""
        encoded = self.tokenizer(text, add_special_tokens=False, split_special_tokens=True)
        return list(encoded["input_ids"])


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
