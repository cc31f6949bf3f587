"""Ask the model for new versions of one text, under perturbed logits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from codemark.project.config import Config
from codemark.rewrite.journal import Journal
from codemark.rewrite.processor import WatermarkProcessor
from codemark.rewrite.prompting import Prompts
from codemark.rewrite.sampling import Order, Sampler
from codemark.scheme.scanner import Scanner
from codemark.scheme.space import Signal


@dataclass(frozen=True)
class Brief:
    prompt: str
    examples: str
    """The turns that stand for `$examples`."""
    values: dict[str, str]
    """The template's fields. `source` is the original, and `head` its part that stays."""
    scanner: Scanner
    is_complete: Callable[[str], bool]
    departure_weight: Callable[[str, str, str], float]
    temperature: float = 0.5
    fidelity: float = 8.0
    kappa_per_strength: float = 0.5
    """`strength` is scaled for a choice between vetted names. Every token of code needs less."""
    context: str = ""
    """The marked text that comes before the source, though the model does not see it."""
    earlier: tuple[str, ...] = ()
    """Replies whose departures are not to be taken again."""
    permits: Callable[[str, bool], bool] | None = None
    vocabulary: Sequence[str] = ()
    """Words to consider even where the model thinks little of them."""
    count: int | None = None
    """How many samples, if not `candidates`."""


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
                config.strength * brief.kappa_per_strength,
                len(prompt),
                head=brief.context + head,
                temperature=brief.temperature,
            )
            original = model.encode(source[len(head) :])
            order = Order(
                prompt,
                original,
                brief.count or config.candidates,
                seed,
                brief.is_complete,
                brief.departure_weight,
                brief.fidelity,
                [reply.removeprefix(head) for reply in brief.earlier],
                brief.permits,
                [model.encode(gap + word)[0] for word in brief.vocabulary for gap in ("", " ")],
            )
            return [head + reply for reply in self.sampler.sample(order, processor)]

        # Test output holds times and temporary paths, so the attempt stands for it.
        asked = (template, source, brief.values.get("attempt"), round_number, self.signal.frequency)
        settings = (config.model, config.strength, config.family, config.candidates)
        shown = (brief.examples, brief.context, brief.earlier)
        return self.journal.replies((asked, shown, settings), generate)
