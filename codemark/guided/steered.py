"""How far the files that are marked through `tokens` go, together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path

from codemark.base.phrases import counted
from codemark.base.progress import Progress
from codemark.gate.jobs import FileJob, Proposal, UnitJob
from codemark.guided.grams import Grams
from codemark.guided.habits import Habits
from codemark.guided.marker import Reach
from codemark.guided.steering import FURTHER, Effort, Steering
from codemark.guided.suggestions import Suggestions
from codemark.languages import markable_for
from codemark.languages.markable import read_source
from codemark.project.config import Config
from codemark.scheme.space import Signal

WENT_FURTHER = "plain edits alone gave no conclusive blind mark, so {} got less usual ones"
TOO_LITTLE = (
    "this is too little {} for a conclusive blind mark, so it got plain edits only; "
    "copies are still found through the registry, and --profile dense goes further"
)
_CONCLUSIVE, _AIM = -7.6, -11.5
"""For log10 p before the verifier pays 1.4 for looking at `tokens`. The aim leaves room for what
the gate drops, and for the tests and other files that are verified along with the marked ones."""
_BEYOND_DOUBT = -40.0


class Steered:
    def __init__(
        self,
        files: Sequence[FileJob],
        config: Config,
        signal: Signal,
        habits: Mapping[str, Habits],
        suggestions: Suggestions,
    ) -> None:
        self._config, self._grams = config, Grams(signal)
        self._languages = " and ".join(sorted({file.language.name for file in files}))
        variants: dict[str, Counter[tuple[str, int | None]]] = defaultdict(Counter)
        self._files = []
        for file in files:
            name = file.language.name
            self._grams.add_file(file)
            self._files.append(
                Steering(file, self._grams, config, habits[name], variants[name], suggestions)
            )

    def _count_in(self, earlier: Iterable[Path]) -> None:
        """As many of the files that were marked before as it takes to settle the matter."""
        for count, path in enumerate(earlier, 1):
            if (language := markable_for(path)) and language.is_steered:
                self._grams.add(read_source(path), language.reader.scanner)
            if count.bit_count() == 1 and self._grams.log10_p <= _BEYOND_DOUBT:
                break

    def proposals(
        self, start: Mapping[UnitJob, Proposal], earlier: Iterable[Path], progress: Progress
    ) -> dict[UnitJob, Proposal]:
        self._count_in(earlier)
        plans = [file.plan(start) for file in self._files]
        is_dense = self._config.profile == "dense"
        plain: dict[UnitJob, Proposal] = {}
        for plan in plans:
            plain |= plan(Effort(Reach.DENSE if is_dense else Reach.PLAIN))
        if is_dense or not self._config.strength:
            return plain
        stronger = dict(plain)
        for effort, plan in product(FURTHER, plans):
            if self._grams.log10_p <= _AIM:
                break
            stronger |= plan(effort)
        if self._grams.log10_p > _CONCLUSIVE:
            progress.notice(TOO_LITTLE.format(f"{self._languages} code"))
            return plain
        if further := sum(stronger[job].text != plain[job].text for job in plain):
            progress.notice(WENT_FURTHER.format(counted(further, "function")))
        return stronger
