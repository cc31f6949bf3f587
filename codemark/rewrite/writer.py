"""Ask the model for new versions of one unit, and remember every fork on the way."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from codemark.gate.jobs import UnitJob
from codemark.models.budget import Budget
from codemark.models.model import Model
from codemark.project.config import Config
from codemark.rewrite.journal import Journal
from codemark.rewrite.prompting import Prompts
from codemark.rewrite.sampling import Fork, Order, Sampler, carriers_in, z_score
from codemark.scheme.space import Signal

_MOST_REPEATS = 6
"""In a row. A repeat costs the model nothing, and makes the next less likely."""


@dataclass(frozen=True)
class Brief:
    prompt: str
    values: dict[str, str]
    """The template's fields. `source` is the original, and `head` its part that stays."""
    is_complete: Callable[[str], bool]
    least: float
    allows: Callable[[str], bool] = lambda token: True
    context: str = ""
    """The marked text that comes before the source, though the model does not see it."""


@dataclass
class Writer:
    model: Model
    prompts: Prompts
    journal: Journal
    signal: Signal
    config: Config
    budget: Budget
    forks: dict[UnitJob, dict[Fork, None]] = field(default_factory=dict)
    """Those of every sample, kept or not."""

    def note(self, job: UnitJob, round: int, reason: str, attempt: str, kept: bool = False) -> None:
        place = {"path": str(job.file.path), "unit": job.unit.name, "round": round}
        self.journal.note(**place, kept=kept, reason=reason.partition("\n")[0], attempt=attempt)

    def evidence(self, job: UnitJob, text: str) -> float:
        """The z-score of the fork carriers in a text.

        What decides whether the model is asked again may know no other φ: see `Sampler`.
        """
        recorded = {digest for fork in self.forks.get(job, ()) for digest in fork}
        return z_score(carriers_in(text, job.file.language.reader.scanner) & recorded, self.signal)

    def replies(self, job: UnitJob, brief: Brief) -> Iterator[str]:
        """Different replies, with their head, until they or the time run out. Raises Refused."""
        template, source = self.prompts.template(brief.prompt), brief.values["source"]
        head = brief.values["head"] if template.rstrip().endswith("$head") else ""
        order = Order(
            self.prompts.chat(brief.prompt, brief.values),
            brief.context + head,
            job.file.language.reader.scanner,
            brief.is_complete,
            2 * len(source) + 100,
            brief.least,
            brief.allows,
        )
        sampler = Sampler(self.model, order, self.signal, self.config.strength)
        forks = self.forks.setdefault(job, {})
        # Test output holds times and temporary paths, so the attempt stands for it.
        asked = (template, brief.values | {"problem": ""}, brief.context, brief.least)
        settings = (self.model.identity, self.config.strength, self.config.family)
        name = self.journal.name((asked, settings, self.signal.frequency))
        seen: set[str] = set()
        repeats = 0
        while repeats < _MOST_REPEATS:
            if (known := self.journal.recall(name := self.journal.name(name))) is None:
                earlier = len(sampler.forks)
                try:
                    reply = sampler.sample(random.Random(name), self.budget)
                finally:
                    forks |= sampler.forks
                if reply is None:
                    return
                self.journal.keep(name, known := (reply, list(sampler.forks)[earlier:]))
            forks |= dict.fromkeys(map(tuple, known[1]))
            spelling = "".join((known[0].partition("```")[0] if head else known[0]).split())
            repeats = repeats + 1 if spelling in seen else 0
            seen.add(spelling)
            if not repeats:
                yield head + known[0]
