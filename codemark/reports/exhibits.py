"""The code that reports show: which lines, and which of them carry the mark."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from codemark.base.phrases import inert
from codemark.evidence.weighing import Tally
from codemark.scheme.space import scores
from codemark.scheme.table import Channel
from codemark.verifying.dispatch import ReadFile
from codemark.verifying.informing import Weighed
from codemark.verifying.passages import cleaned_lines, readable, suffix_of
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifiedFile

if TYPE_CHECKING:
    from pygments.token import _TokenType

    Row = list[tuple[_TokenType, str]]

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

    def coloured(self, first: int, last: int) -> list[Row]:
        # Starting where the span does keeps the lexer from beginning inside a string.
        start = max([a for a, _ in self.ranges if first - _LEXER_LINES <= a <= first] or [first])
        return coloured(self.lines[start - 1 : last], self.file.language)[first - start :]


def coloured(lines: list[str], language: str) -> list[Row]:
    """Pygments' tokens for each of these lines, made inert and cut to a readable width."""
    from pygments.lexers import get_lexer_by_name
    from pygments.token import Text

    shown = [_shortened(line) for line in lines]
    text = "".join(line + "\n" for line in shown)
    # Pygments gives no bound on its run time, so it sees only this much.
    if language not in _LEXERS or len(text) > _LEXER_CHARACTERS:
        return [[(Text, line)] for line in shown]
    rows: list[Row] = [[]]
    for _, kind, token in get_lexer_by_name(language).get_tokens_unprocessed(text):
        head, *rest = token.split("\n")
        rows[-1].append((kind, head))
        rows += [[(kind, piece)] for piece in rest]
    return rows[: len(shown)]


def lines_of(read: ReadFile) -> list[str]:
    view = readable(read.suspect.data, suffix_of(read.suspect.path))
    return cleaned_lines(*view, read.suspect.named) if view else []


def agreeing_lines(copies: Iterable[Weighed]) -> dict[int, bool]:
    """For each line with a choice, whether any there agrees with the key."""
    choices = (choice for one in copies for choice in one.choices)
    return {choice.line: choice.agrees for choice in sorted(choices, key=lambda c: c.agrees)}


def _overlap(lines: tuple[int, int], copies: Iterable[Weighed]) -> bool:
    return any(c.copy.start_line <= lines[1] and lines[0] <= c.copy.end_line for c in copies)


def _by_file(copies: Iterable[Weighed]) -> dict[int, list[Weighed]]:
    found = defaultdict(list)
    for one in copies:
        found[one.file].append(one)
    return found


def _shortened(line: str) -> str:
    return inert(line[:_WIDEST].expandtabs(4)) + " …" * (len(line) > _WIDEST)


def exhibits(examination: Examination, compared: Sequence[Weighed]) -> Iterator[Exhibit]:
    """The marked files, strongest first, then those with leads, without what is `compared`.

    None unless the whole search found the mark: among many files, one may stand out by chance.
    """
    result = examination.result
    if result.verdict != "marked":
        return
    leads, shown, copies = defaultdict(list), _by_file(compared), _by_file(examination.copies)
    for lead in result.leads:
        leads[lead.path].append((lead.start_line, lead.end_line))
    for index, file in sorted(enumerate(result.files), key=lambda pair: pair[1].log10_p):
        is_marked = file.verdict == "marked"
        ranges = [(s.start_line, s.end_line) for s in file.spans] if is_marked else leads[file.path]
        read = examination.files[index]
        ranges = [lines for lines in ranges if not _overlap(lines, shown[index])]
        if not ranges or not (lines := lines_of(read)):
            continue
        search = examination.searches[index] if is_marked else examination.strongest
        carriers, positions = read.carriers, search.positions[examination.scan.rows(index)]
        values = scores(carriers, positions, search.trace.frequency)
        inside = np.any([(a <= carriers.line) & (carriers.line <= b) for a, b in ranges], axis=0)
        channels = marked_channels(Tally.of(carriers.take(inside), values[inside]))
        chosen = inside & np.isin(carriers.channel, channels)
        carrying = np.flatnonzero(np.bincount(carriers.line[chosen], values[chosen]) > 0)
        # In a copy the choices are known, and other carriers agree only by chance.
        voted = [one for one in copies[index] if one.choices]
        blind = {line for line in carrying.tolist() if not _overlap((line, line), voted)}
        informed = {line for line, agrees in agreeing_lines(voted).items() if agrees}
        yield Exhibit(file, lines, ranges, frozenset(blind | informed))
