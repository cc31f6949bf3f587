"""Find the excerpts that resemble an example of a small refactoring.

A small model cannot see what to improve in a function, but it can imitate an edit that it has
just been shown. An example's *cue* is the runs of words that its edit removes, operands masked.
"""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass

from codemark.rewrite.excerpts import Excerpt
from codemark.rewrite.imitation import Example, Imitation
from codemark.rewrite.wording import Wording

_SHOWN = 3
_EDITS_OF_AN_EXCERPT = 4
_LEAST_MATCH = 0.36
_GAP = "…"
_PAIR = re.compile(r"(?ms)^\[user\][ \t]*\n(.*?)^\[assistant\][ \t]*\n(.*?)(?=^\[user\]|\Z)")
_SYNONYMS = re.compile(r"(\w+)((?:\|\w+)+)(?= = )")
_LINE_KIND = re.compile(r"(?m)^( ?)\s*(if\b|elif\b|else\b|for\b|while\b|return\b|})?.*")

Run = tuple[str, ...]


@dataclass(frozen=True)
class Lead:
    excerpt: Excerpt
    imitation: Imitation
    shown: str
    """Turns of a prompt: the example, after others like it."""
    synonyms: dict[str, list[str]]
    """What else the example's new variables may be called."""

    def spellings(self, reply: str, taken: Container[str]) -> list[str]:
        """The reply, and the same with each other name that is free."""
        return [reply] + [
            re.sub(rf"(?<![\w.]){name}\b", other, reply)
            for name, others in self.synonyms.items()
            for other in others
            if other not in taken
        ]


@dataclass(frozen=True)
class _Precedent:
    turns: str
    example: Example
    outline: list[tuple[str, str]]
    runs: set[Run]
    cue: set[Run]
    synonyms: dict[str, list[str]]


def _masked(run: Iterable[str], operands: set[str]) -> Run:
    """Operands are numbered, so that `a = a` differs from `a = b`."""
    numbers: dict[str, str] = {}
    return tuple(numbers.setdefault(w, f"${len(numbers)}") if w in operands else w for w in run)


def _outline(text: str) -> list[tuple[str, str]]:
    """For each line, whether it is indented and the keyword that begins it."""
    return _LINE_KIND.findall(text.strip())


class Precedents:
    def __init__(self, turns: str, wording: Wording) -> None:
        self.wording = wording
        self._all = []
        self._commonness: Counter[Run] = Counter()
        for pair in _PAIR.finditer(turns):
            synonyms = {name: rest.split("|")[1:] for name, rest in _SYNONYMS.findall(pair[2])}
            old, new = pair[1], _SYNONYMS.sub(r"\1", pair[2])
            before, after = self._runs(old), self._runs(new)
            self._commonness.update(before | after)
            if cue := before - after:
                shown = f"[user]\n{old}[assistant]\n{new.rstrip()}\n"
                example = Example(old, new, wording)
                self._all.append(_Precedent(shown, example, _outline(old), before, cue, synonyms))

    def _runs(self, text: str) -> set[Run]:
        lines = [self.wording.words(line) for line in text.strip().split("\n")]
        words = ["\n", *(word for line in lines for word in (*line, "\n"))]
        runs = [words[at : at + size] for size in (2, 3) for at in range(len(words) - size + 1)]
        # How neighbouring lines begin and end, however much lies between.
        runs += [[*a[:2], _GAP, *b[:2], *b[-1:]] for a, b in itertools.pairwise(lines)]
        operands = self.wording.operands(text)
        return {_masked(run, operands) for run in runs}

    def _share(self, part: set[Run], runs: set[Run]) -> float:
        """A run that many examples have says little about any of them."""
        weights = {run: 2 if _GAP in run else 1 / (self._commonness[run] or 2) for run in runs}
        return math.fsum(weights[run] for run in runs & part) / math.fsum(weights.values())

    def _match(self, known: _Precedent, runs: set[Run], outline: list[tuple[str, str]]) -> float:
        if known.outline != outline and len(known.outline) + len(outline) > 2:
            return 0.0
        cued, alike = (
            self._share(runs, known.cue),
            self._share(known.runs & runs, known.runs | runs),
        )
        if known.outline != outline:
            return 0.65 * cued + 0.1 * alike
        return 0.7 * cued + 0.3 * alike + 0.08 * sum(bool(keyword) for _, keyword in outline)

    def leads(self, excerpts: Iterable[Excerpt]) -> list[Lead]:
        """The most promising first."""
        found: list[tuple[float, Lead]] = []
        for excerpt in excerpts:
            runs, outline = self._runs(excerpt.text), _outline(excerpt.text)
            matches = [(self._match(known, runs, outline), known) for known in self._all]
            matches.sort(key=lambda entry: -entry[0])
            kinds: dict[object, tuple[float, Lead]] = {}
            for match, known in matches:
                if match < _LEAST_MATCH or len(kinds) == _EDITS_OF_AN_EXCERPT:
                    break
                example = known.example
                imitation = Imitation(excerpt.text, example, self.wording)
                if example.kind not in kinds and imitation.is_possible:
                    alike = [o for _, o in matches if o.example.turn == example.turn and o != known]
                    shown = "".join(o.turns for o in (*alike[: _SHOWN - 1], known))
                    kinds[example.kind] = match, Lead(excerpt, imitation, shown, known.synonyms)
            found += kinds.values()
        return [lead for _, lead in sorted(found, key=lambda entry: -entry[0])]
