"""Ask the model for new versions of one text, under perturbed logits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from codemark.carriers.scanner import Scanner
from codemark.config import Config
from codemark.rewrite.journal import Journal
from codemark.rewrite.processor import WatermarkProcessor
from codemark.rewrite.prompting import Prompts
from codemark.rewrite.sampling import Order, Sampler
from codemark.signal.space import Signal

_KAPPA_PER_STRENGTH = 0.5
"""`strength` is scaled for a choice between vetted names. Every token of free text needs less."""


@dataclass(frozen=True)
class Brief:
    prompt: str
    examples: str
    values: dict[str, str]
    """The template's fields. `source` is the original, and `head` its part that stays."""
    scanner: Scanner
    is_complete: Callable[[str], bool]
    departure_weight: Callable[[str, str, str], float]
    temperature: float = 0.5
    fidelity: float = 8.0


@dataclass
class Writer:
    sampler: Sampler
    prompts: Prompts
    journal: Journal
    signal: Signal
    config: Config

    def write(self, brief: Brief, round_number: int) -> list[str]:
        """Whole replies, the head included."""
        template, source = self.prompts.template(brief.prompt), brief.values["source"]
        head = brief.values["head"] if template.rstrip().endswith("$head") else ""
        model, config = self.sampler.model, self.config

        def generate(seed: int) -> list[str]:
            prompt = self.prompts.tokens(brief.prompt, brief.examples, brief.values)
            processor = WatermarkProcessor(
                model.tokenizer,
                self.signal,
                brief.scanner,
                config.strength * _KAPPA_PER_STRENGTH,
                len(prompt),
                head=head,
                temperature=brief.temperature,
            )
            original = model.encode(source[len(head) :])
            order = Order(
                prompt,
                original,
                config.candidates,
                seed,
                brief.is_complete,
                brief.departure_weight,
                brief.fidelity,
            )
            return [head + reply for reply in self.sampler.sample(order, processor)]

        # Test output holds times and temporary paths, so the attempt stands for it.
        asked = (template, source, brief.values.get("attempt"), round_number, self.signal.frequency)
        settings = (config.model, config.strength, config.family, config.candidates)
        return self.journal.replies((asked, settings), generate)
