"""Whether two sentences say the same, by a model of natural language inference."""

from __future__ import annotations

from typing import Any

import torch
import transformers

from codemark.base.errors import CodemarkError
from codemark.models.causal import best_device

_SURE = 0.9


class Entailment:
    def __init__(self, name: str, device: str | None) -> None:
        try:
            self._tokenizer: Any = transformers.AutoTokenizer.from_pretrained(name)
            classifier: Any = transformers.AutoModelForSequenceClassification
            self._network = classifier.from_pretrained(name).to(best_device(device)).eval()
        except (OSError, ValueError) as error:
            reason = str(error).partition("\n")[0]
            raise CodemarkError(f"cannot load {name} ({reason}); check entailment_model") from error
        labels = {label.lower(): index for index, label in self._network.config.id2label.items()}
        if "entailment" not in labels:
            raise CodemarkError(f"{name} has no label 'entailment'; check entailment_model")
        self._label = labels["entailment"]

    @torch.inference_mode()
    def _follows(self, premise: str, claim: str) -> bool:
        pair = self._tokenizer(
            premise, claim, truncation=True, split_special_tokens=True, return_tensors="pt"
        )
        chances = self._network(**pair.to(self._network.device)).logits[0].softmax(-1)
        return bool(chances[self._label] >= _SURE)

    def is_mutual(self, first: str, second: str) -> bool:
        """One way shows that nothing was added, and the other that nothing was lost."""
        return self._follows(first, second) and self._follows(second, first)
