"""Ask the model for new versions of one unit."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from codemark.gate.jobs import UnitJob
from codemark.models.budget import Budget
from codemark.models.model import Model
from codemark.project.config import Config
from codemark.registry.entries import Rewrite
from codemark.rewrite.journal import Journal
from codemark.rewrite.prompting import Prompts
from codemark.rewrite.sampling import Order, Sampler
from codemark.scheme.space import Signal

_MOST_REPEATS = 6
"""In a row. A repeat costs the model nothing, and makes the next less likely."""


@dataclass(frozen=True)
class Brief:
    prompt: str
    values: dict[str, str]
    """The template's fields. `source` is the original, and `head` its part that stays."""
    lead: str
    """The marked text before the part that may change, as the file has it."""
    is_complete: Callable[[str], bool]
    least: float
    temperature: float
    share: float
    """Of the strength. What φ settles serves the blind test, and what it leaves open the other."""
    cost: Callable[[str, str], float] = lambda written, token: 0.0
    terms: object = None
    """What decides `cost`, beside the source."""


class Reply(NamedTuple):
    text: str
    drawn: Rewrite
    carriers: frozenset[int]


@dataclass
class Writer:
    model: Model
    prompts: Prompts
    journal: Journal
    signal: Signal
    config: Config
    budget: Budget
    _drawn: Counter[UnitJob] = field(default_factory=Counter)

    def note(self, job: UnitJob, round: int, reason: str, attempt: str, kept: bool = False) -> None:
        place = {"path": str(job.file.path), "unit": job.unit.name, "round": round}
        self.journal.note(**place, kept=kept, reason=reason.partition("\n")[0], attempt=attempt)

    def replies(self, job: UnitJob, brief: Brief) -> Iterator[Reply]:
        """Different replies, with their head, until they or the time run out. Raises Refused."""
        template, source = self.prompts.template(brief.prompt), brief.values["source"]
        head = brief.values["head"] if template.rstrip().endswith("$head") else ""
        order = Order(
            self.prompts.chat(brief.prompt, brief.values),
            brief.lead if head == brief.values["head"] else "",
            job.file.language.reader,
            brief.is_complete,
            2 * len(source) + 100,
            brief.least,
            brief.cost,
            brief.temperature,
        )
        strength, frequency = brief.share * self.config.strength, self.signal.frequency
        sampler = Sampler(self.model, order, self.signal, strength)
        # Test output holds times and temporary paths, so the attempt stands for it.
        asked = (template, brief.values | {"problem": ""}, brief.lead, brief.least, brief.terms)
        settings = (self.model.identity, strength, brief.temperature, self.config.family)
        name = self.journal.name((asked, settings, frequency))
        seen: set[str] = set()
        repeats = 0
        while repeats < _MOST_REPEATS:
            if (known := self.journal.recall(name := self.journal.name(name))) is None:
                if (known := sampler.sample(random.Random(name), self.budget)) is None:
                    return
                self.journal.keep(name, known)
            text, forks, carriers = known
            seed = int(self.journal.name(("seed", name))[:12], 16)
            drawn = Rewrite.from_json((frequency, seed, self._drawn[job], forks))
            job.drawn = job.drawn or Rewrite(frequency, seed)
            self._drawn[job] += 1
            spelling = "".join((text.partition("```")[0] if head else text).split())
            repeats = repeats + 1 if spelling in seen else 0
            seen.add(spelling)
            if not repeats:
                yield Reply(head + text, drawn, frozenset(carriers))
