"""The share of generation time that the logits processor takes, under a plain `generate`."""

from __future__ import annotations

import time
from typing import Any

import torch

from codemark import Key
from codemark.models.causal import load
from codemark.rewrite.processor import WatermarkProcessor
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.space import Signal
from evaluation.common import parser


class _Timed(WatermarkProcessor):
    seconds = 0.0

    def __call__(self, input_ids: torch.Tensor, scores: torch.Tensor) -> Any:
        started = time.perf_counter()
        perturbed = super().__call__(input_ids, scores)
        self.seconds += time.perf_counter() - started
        return perturbed


def main() -> None:
    model = load(parser(__doc__).parse_args().model, for_writing=True)
    head = "def merge_intervals(intervals):\n    ordered = sorted(intervals)\n   "
    prompt = torch.tensor([model.encode(head)])
    for batch in (1, 6):
        signal = Signal(Key.generate())
        processor = _Timed(model.tokenizer, signal, SCANNER, 2.0, prompt.shape[1], head=head)
        started = time.perf_counter()
        model.network.generate(
            prompt,
            attention_mask=torch.ones_like(prompt),
            do_sample=True,
            top_k=0,
            num_return_sequences=batch,
            min_new_tokens=150,
            max_new_tokens=150,
            logits_processor=[processor],
        )
        whole = time.perf_counter() - started
        share = processor.seconds / whole
        print(f"batch {batch}: {processor.seconds:.2f} of {whole:.2f} s, {share:.1%}")


if __name__ == "__main__":
    main()
