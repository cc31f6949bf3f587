"""How far the files that are marked through `tokens` go, together."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
from codemark.languages import markable_for, reader_for
from codemark.languages.markable import read_source
from codemark.project.discovery import Project
from codemark.scheme.scanner import Scanner
from codemark.scheme.space import Signal

WENT_FURTHER = "plain edits alone gave no conclusive blind mark, so {} got less usual ones"
TOO_LITTLE = (
    "this is too little {} for a conclusive blind mark, so it got plain edits only; "
    "copies are still found through the registry, and --profile dense goes further"
)
_CONCLUSIVE, _AIM = -7.6, -11.0
"""For log10 p before the verifier pays 1.4 for looking at `tokens`. The aim leaves room for
what the gate drops."""
_BEYOND_DOUBT = -40.0
_LARGEST = 2 << 20


class Steered:
    def __init__(
        self,
        files: Sequence[FileJob],
        project: Project,
        signal: Signal,
        habits: Mapping[str, Habits],
        suggestions: Suggestions,
    ) -> None:
        self._project, self._grams, config = project, Grams(signal), project.config
        self._paths = [file.path for file in files]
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

    def _unmarked_beside(self) -> Iterator[tuple[bytes, Scanner]]:
        """Tests, generated files and prose in the same folders: a copy would hold them too."""
        folder, known = Path(os.path.commonpath(self._paths)), set(self._paths)
        for path in self._project.files:
            if path not in known and path.is_relative_to(folder):
                if (reader := reader_for(path)) and not reader.rules:
                    yield read_source(path, _LARGEST), reader.scanner

    def proposals(
        self, start: Mapping[UnitJob, Proposal], earlier: Sequence[Path], progress: Progress
    ) -> dict[UnitJob, Proposal]:
        config, grams = self._project.config, self._grams
        self._count_in(earlier)
        plans = [file.plan(start) for file in self._files]
        plain: dict[UnitJob, Proposal] = {}
        for plan in plans:
            plain |= plan(Effort(Reach.DENSE if config.profile == "dense" else Reach.PLAIN))
        if config.profile == "dense" or not config.strength:
            return plain
        steps = product(FURTHER, plans)

        def strengthened(chosen: Mapping[UnitJob, Proposal]) -> dict[UnitJob, Proposal] | None:
            stronger = dict(chosen)
            while grams.log10_p > _AIM and (step := next(steps, None)):
                stronger |= step[1](step[0])
            return stronger if grams.log10_p <= _CONCLUSIVE else None

        if (stronger := strengthened(plain)) is None:
            progress.notice(TOO_LITTLE.format(f"{self._languages} code"))
            return plain
        if not earlier:
            for source, scanner in self._unmarked_beside():
                grams.add(source, scanner)
            stronger = strengthened(stronger) or stronger
        if further := sum(stronger[job].text != plain[job].text for job in plain):
            progress.notice(WENT_FURTHER.format(counted(further, "function")))
        return stronger
