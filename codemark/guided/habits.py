"""How a project writes things, counted without any key. The plain profile follows it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from codemark.base.identifiers import split
from codemark.gate.jobs import FileJob
from codemark.languages import markable_for, spacing
from codemark.languages.edits import Felt
from codemark.languages.markable import Markable, read_source
from codemark.project.discovery import Exclusions, Project
from codemark.registry import imprint, lexing
from codemark.scheme.sites import Site

_ENOUGH_BYTES, _MOST_BYTES = 200_000, 2_000_000
_PRIOR_COUNT = 4
"""What is usual elsewhere weighs as much as this many places in the project."""
_LEAST_SHARE = {Felt.NOT: 0.12, Felt.LITTLE: 0.35}
_BLANK_SHARES = (0.1, 0.85)
"""Readers miss a blank line sooner than they mind one, and most of all above a comment."""
_MOST_BLANK_ABOVE_COMMENTS = 0.5
_LEAST_WORD_SHARE = 0.12


def _share(own: int, other: int, usual: float) -> float:
    return (own + usual * _PRIOR_COUNT) / (own + other + _PRIOR_COUNT)


class Habits:
    """Of one language."""

    def __init__(self) -> None:
        self.bytes = 0
        self._forms: Counter[tuple[str, int]] = Counter()
        self._gaps: Counter[tuple[str, bool]] = Counter()
        self._words: Counter[str] = Counter()

    def learn(self, source: bytes, language: Markable) -> None:
        self.bytes += len(source)
        tokens, readings = language.reader.read(source)
        self._forms.update((s.rule, s.variant) for reading in readings for s in reading.sites)
        self._gaps.update((g.kind, g.is_blank) for g in spacing.gaps(source, language.dialect))
        taken, starts = imprint.take(source, language.reader.name, tokens, readings)
        rows = tokens.starts.searchsorted(starts)
        for first, end, *_ in taken.functions.tolist():
            own = first + np.flatnonzero(taken.tokens["role"][first:end] == lexing.VARIABLE)
            names = {tokens.text[row] for row in rows[own].tolist()}
            self._words.update(word for name in names for word in split(name.decode()))

    def allow_flip(self, site: Site, felt: Felt) -> bool:
        """The more a reader feels an edit, the commoner its result must be here already."""
        own, other = (self._forms[site.rule, v] for v in (1 - site.variant, site.variant))
        return felt in _LEAST_SHARE and _share(own, other, 1 - site.share) >= _LEAST_SHARE[felt]

    def vary_at(self, kind: str) -> bool:
        """Whether such gaps are neither nearly always blank nor nearly never."""
        blank = sum(count for (_, is_blank), count in self._gaps.items() if is_blank)
        overall = _share(blank, self._gaps.total() - blank, 0.5)
        share = _share(self._gaps[kind, True], self._gaps[kind, False], overall)
        least, most = _BLANK_SHARES
        return least <= share <= (_MOST_BLANK_ABOVE_COMMENTS if kind.endswith("comment") else most)

    def allow_name(self, old: str, new: str) -> bool:
        """A shorter spelling must be in use here, and a longer one not all but unknown."""
        before, after = set(split(old)), set(split(new))
        brought = min((self._words[word] for word in after - before), default=0)
        dropped = min((self._words[word] for word in before - after), default=0)
        usual = 0.5 if len(new) >= len(old) else 0.0
        return _share(brought, dropped, usual) >= _LEAST_WORD_SHARE


def _others(project: Project, files: Sequence[FileJob]) -> Iterator[tuple[bytes, Markable]]:
    """The rest of the project's own code, so that marking one file follows the whole."""
    exclusions, seen = Exclusions(project.root, project.config), {file.path for file in files}
    wanted = {file.language.name for file in files}
    folder = files[0].path.parent
    for path in sorted(project.files, key=lambda path: not path.is_relative_to(folder)):
        language = None if path in seen else markable_for(path, project.config)
        if language and language.name in wanted:
            if not exclusions.by_name(path, project.root):
                source = read_source(path, _ENOUGH_BYTES)
                if not exclusions.by_content(path, source):
                    yield source, language


def habits_of(project: Project, files: Sequence[FileJob]) -> dict[str, Habits]:
    """By the name of the language."""
    found = {file.language.name: Habits() for file in files}
    for file in files:
        if (own := found[file.language.name]).bytes < _MOST_BYTES:
            own.learn(file.text.source, file.language)
    others = _others(project, files) if files else iter(())
    while any(own.bytes < _ENOUGH_BYTES for own in found.values()) and (one := next(others, None)):
        if (own := found[one[1].name]).bytes < _ENOUGH_BYTES:
            own.learn(*one)
    return found
