"""Fine-tune a small causal model on source files, on a CPU and in minutes."""

from __future__ import annotations

import random
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import torch
import transformers

from codemark.models import causal

WINDOW = 512
_LEARNING_RATE = 6e-4
_WARM_UP = 20


@dataclass(frozen=True)
class Training:
    tokens: int
    """In the corpus, and so in one epoch."""
    loss: float
    """Per token, in the last epoch."""


def _windows(tokens: list[int]) -> list[list[int]]:
    """The corpus once, cut at other places in every epoch, and shuffled."""
    turn = random.randrange(len(tokens))
    turned = tokens[turn:] + tokens[:turn]
    count = -(-len(turned) // WINDOW)
    windows = [(turned * 2)[at * WINDOW : (at + 1) * WINDOW] for at in range(count)]
    random.shuffle(windows)
    return windows


def _add_indentation(model: causal.CausalModel) -> None:
    """Give each depth of indentation a token, as code models have.

    GPT-2 spends one on every space, and miscounts them, so that its Python seldom parses.
    """
    (newline,) = model.encode("\n")
    breaks = [gap + "    " * depth for gap in ("\n", "\n\n") for depth in range(1, 9)]
    model.tokenizer.add_tokens(breaks)
    table = model.network.resize_token_embeddings(len(model.tokenizer), mean_resizing=False).weight
    with torch.no_grad():
        noise = torch.randn_like(table[-len(breaks) :]) * table.std(0)
        table[-len(breaks) :] = table[newline] + noise


def fine_tune(base: str, files: Sequence[Path], epochs: int, folder: Path) -> Training:
    """Train on the whole files, as they are. Nothing here knows how an audit's prompts look.

    To save time, dropout is off and the token embeddings are frozen.
    """
    model = causal.load(base, "cpu")
    _add_indentation(model)
    network = model.network
    end = model.tokenizer.eos_token_id
    tokens = [token for file in files for token in (*model.encode(file.read_text("utf-8")), end)]
    for module in network.modules():
        if isinstance(getattr(module, "act", None), transformers.activations.NewGELUActivation):
            module.act = torch.nn.GELU("tanh")  # The same function, in one pass over memory.
    network.get_input_embeddings().requires_grad_(False)
    trained = [weights for weights in network.parameters() if weights.requires_grad]
    optimiser = torch.optim.AdamW(trained, _LEARNING_RATE, (0.9, 0.95), fused=True)
    steps = epochs * len(_windows(tokens))
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min((step + 1) / _WARM_UP, 1 - step / steps)
    )
    is_native = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
    losses: list[float] = []
    for epoch in range(1, epochs + 1):
        losses = []
        for window in _windows(tokens):
            batch = torch.tensor([window])
            with torch.autocast("cpu", torch.bfloat16, enabled=is_native):
                loss = network(input_ids=batch, labels=batch, use_cache=False).loss
            loss.backward()
            torch.nn.utils.clip_grad_norm_(trained, 1.0)
            optimiser.step()
            schedule.step()
            optimiser.zero_grad()
            losses.append(loss.item())
        print(f"epoch {epoch} of {epochs}: loss {sum(losses) / len(losses):.3f}", file=sys.stderr)
    network.save_pretrained(folder)
    model.tokenizer.save_pretrained(folder)
    return Training(len(tokens), sum(losses) / len(losses))
