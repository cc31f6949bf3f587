"""The code that reports show: which lines, and which of them carry the mark."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from codemark.base.phrases import inert
from codemark.evidence.weighing import Tally
from codemark.scheme.space import scores
from codemark.scheme.table import Channel
from codemark.verifying.passages import cleaned_lines, readable, suffix_of
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifiedFile

if TYPE_CHECKING:
    from pygments.token import _TokenType

_WIDEST = 160
_LEXER_LINES = 400
_LEXER_CHARACTERS = 20_000
_LEXERS = ("python", "javascript", "typescript", "java", "c")


def marked_channels(tally: Tally) -> tuple[Channel, ...]:
    """The channels of whichever mode the evidence points to."""
    guided = (Channel.NAMES, Channel.FORMS)
    return guided if tally.z(*guided) >= tally.z(Channel.TOKENS) else (Channel.TOKENS,)


@dataclass(frozen=True)
class Exhibit:
    file: VerifiedFile
    lines: list[str]
    ranges: list[tuple[int, int]]
    carrying: frozenset[int]
    """The lines whose carriers agree with the key, on balance."""

    def coloured(self, first: int, last: int) -> list[list[tuple[_TokenType, str]]]:
        """Pygments' tokens for each of these lines, made inert and cut to a readable width."""
        from pygments.lexers import get_lexer_by_name
        from pygments.token import Text

        # Starting where the span does keeps the lexer from beginning inside a string.
        start = max([a for a, _ in self.ranges if first - _LEXER_LINES <= a <= first] or [first])
        shown = [_shortened(line) for line in self.lines[start - 1 : last]]
        text = "".join(line + "\n" for line in shown)
        # Pygments gives no bound on its run time, so it sees only this much.
        if self.file.language not in _LEXERS or len(text) > _LEXER_CHARACTERS:
            return [[(Text, line)] for line in shown[first - start :]]
        rows: list[list[tuple[_TokenType, str]]] = [[]]
        for _, kind, token in get_lexer_by_name(self.file.language).get_tokens_unprocessed(text):
            head, *rest = token.split("\n")
            rows[-1].append((kind, head))
            rows += [[(kind, piece)] for piece in rest]
        return rows[first - start : len(shown)]


def _shortened(line: str) -> str:
    return inert(line[:_WIDEST].expandtabs(4)) + " …" * (len(line) > _WIDEST)


def exhibits(examination: Examination) -> Iterator[Exhibit]:
    """The marked files, strongest first, then those with leads.

    None unless the whole search found the mark: among many files, one may stand out by chance.
    """
    result = examination.result
    if result.verdict != "marked":
        return
    leads = defaultdict(list)
    for lead in result.leads:
        leads[lead.path].append((lead.start_line, lead.end_line))
    for index, file in sorted(enumerate(result.files), key=lambda pair: pair[1].log10_p):
        is_marked = file.verdict == "marked"
        ranges = [(s.start_line, s.end_line) for s in file.spans] if is_marked else leads[file.path]
        read = examination.files[index]
        if not ranges or not (view := readable(read.suspect.data, suffix_of(file.path))):
            continue
        search = examination.searches[index] if is_marked else examination.strongest
        carriers, positions = read.carriers, search.positions[examination.scan.rows(index)]
        values = scores(carriers, positions, search.trace.frequency)
        inside = np.any([(a <= carriers.line) & (carriers.line <= b) for a, b in ranges], axis=0)
        channels = marked_channels(Tally.of(carriers.take(inside), values[inside]))
        chosen = inside & np.isin(carriers.channel, channels)
        carrying = np.flatnonzero(np.bincount(carriers.line[chosen], values[chosen]) > 0)
        lines = cleaned_lines(*view, read.suspect.named)
        yield Exhibit(file, lines, ranges, frozenset(carrying.tolist()))
