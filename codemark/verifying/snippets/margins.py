"""What stands to the left of pasted code: line numbers, prompts and quoting.

A margin is taken off a run of lines at a time, so the words around a snippet do not hide it.
The number of lines never changes.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

_NUMBER = re.compile(
    r"""(?: \^?[0-9a-f]{7,64}\ [^)\n]{0,300}?(?<![^ ])(\d{1,7})\)     # git blame
        | [^\s:]{1,200}\.\w{1,9}[:-](\d{1,7})[:-]                     # grep -n, of several files
        | [ \t]{0,16}(?:[>❱│]\ {1,8})?L?(\d{1,7})
          (?: [ +~_‾-]{0,8}[|│┃] | \t | [:→] | -(?!>) | [.)](?=\s|$) | (?=\ |$) )
    )""",
    re.VERBOSE,
)
_PROMPT = re.compile(r" {0,16}(>>>|In \[[\d ]{0,6}\]:|>|\.{3,20}:?)(?: |$)")
_QUOTE = re.compile(r"[ \t]{0,16}>")
_DOLLAR = re.compile(r"\$(?: |$)")
_TIMESTAMP = re.compile(r"\[?\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d{1,9})?Z?\]?")
_NOISE = re.compile(
    r"(?:\(\S{1,40}\) )?(?:[\w.-]{1,40}@[\w.-]{1,60}[: ][^$\n]{0,200})?\$ |Out\[\d{1,6}\]:"
    r"|[─━┌└╭╰]{3}| {1,12}│ (?:File|Size|STDIN)|--$"
)
_WRAPPED = re.compile(r" {1,12}│ ")
_TRIPLE_QUOTE = re.compile("[\"“”]{3}|['‘’]{3}")
_DATUM = re.compile(r",\s{0,80}(?:#|//|/\*|$)")
_MOST_LAYERS = 12
_HEAD_LINES = 6

Run = list[tuple[int, re.Match[str]]]


def _runs(lines: list[str], margin: re.Pattern[str]) -> Iterator[Run]:
    """Blank lines do not end a run, since many tools give them no margin."""
    run: Run = []
    for index, line in enumerate(lines):
        if match := margin.match(line):
            run.append((index, match))
        elif run and line.strip():
            yield run
            run = []
    if run:
        yield run


def _rest(match: re.Match[str]) -> str:
    return match.string[match.end() :]


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def without_gap(lines: Sequence[str]) -> list[str]:
    """Without the spaces that set the code off from its margin. Its own indentation stays."""
    gap = min((_indent(line) for line in lines if line.strip()), default=0) % 4
    return [line[gap:] if line.strip() else "" for line in lines]


def _replace(lines: list[str], run: Run, rests: Sequence[str]) -> None:
    for (index, _), rest in zip(run, without_gap(rests), strict=True):
        lines[index] = rest


def _evenness(lines: Sequence[str]) -> int:
    return max(Counter(_indent(line) % 2 for line in lines if line.strip()).values(), default=0)


def _numbered(lines: list[str]) -> None:
    for run in _runs(lines, _NUMBER):
        numbers = [int(match[match.lastindex or 0]) for _, match in run]
        counts_up = sum(0 < after - before <= 3 for before, after in pairwise(numbers))
        rests = [_rest(match) for _, match in run]
        is_table = sum(bool(_DATUM.search(rest)) for rest in rests) >= 0.9 * len(run) - 1
        if counts_up < max(2, 0.6 * len(run)) or (is_table and not rests[0].endswith(("(", "{"))):
            continue
        # Numbers that are flush left may be padded to one width, or may push the code along.
        widest = max(match.end() for _, match in run)
        if not any(match.string[match.end() : widest].strip() for _, match in run):
            rests = max(rests, [match.string[widest:] for _, match in run], key=_evenness)
        _replace(lines, run, rests)


def _interleaved(lines: list[str]) -> None:
    """Numbers on lines of their own. The code closes up, as gaps would pass for blank lines."""
    start = 0
    while start < len(lines):
        first, code, at = lines[start].strip(), list[str](), start
        while first.isdecimal() and len(first) < 8 and at < len(lines):
            number = int(first) + len(code)
            if lines[at].strip() != str(number):
                break
            is_blank = at + 1 == len(lines) or lines[at + 1].strip() == str(number + 1)
            code.append("" if is_blank else lines[at + 1])
            at += 1 if is_blank else 2
        if sum(map(bool, code)) >= 2:
            lines[start:at] = code + [""] * (at - start - len(code))
        start = max(at - 1, start + 1)


def _prompted(lines: list[str]) -> None:
    quotes = done = 0
    for run in _runs(lines, _PROMPT):
        quotes += sum(len(_TRIPLE_QUOTE.findall(line)) for line in lines[done : run[0][0]])
        done = run[-1][0] + 1
        prompts = {match[1][:2] for _, match in run}
        is_doctest = quotes % 2 and run[0][1].start(1)
        if not is_doctest and (prompts & {">>", "In"} or prompts == {">", ".."}):
            for index, match in run:
                lines[index] = _rest(match)


def _repeated(margin: re.Pattern[str], least: int) -> Callable[[list[str]], None]:
    def strip(lines: list[str]) -> None:
        for run in _runs(lines, margin):
            if len(run) >= least:
                _replace(lines, run, [_rest(match) for _, match in run])

    return strip


def _framed(lines: list[str]) -> None:
    """Commands and the frames of pagers go, and a line that a pager wrapped is made whole."""
    kept: list[list[str]] = []
    owed = 0
    for line in lines:
        if _NOISE.match(line):
            line = ""
        elif kept and "│" in kept[-1][0][:16] and (wrapped := _WRAPPED.match(line)):
            kept[-1].append(_rest(wrapped))
            owed += 1
            continue
        if owed and "│" not in line[:16]:
            kept += [[""] for _ in range(owed)]
            owed = 0
        kept.append([line])
    lines[:] = ["".join(pieces) for pieces in kept] + [""] * owed


_MARGINS = (
    *(_repeated(_TIMESTAMP, 3), _repeated(_DOLLAR, 3), _framed, _prompted, _repeated(_QUOTE, 2)),
    *(_interleaved, _numbered),
)
"""The outermost first: after one has been taken off, the search starts again."""
_ANY = (_NUMBER, _PROMPT, _QUOTE, _TIMESTAMP, _NOISE)
_ANYWHERE = re.compile(r"\n[ \t]{0,16}+[\d>$│─]|\n\S{1,200}[:@-]\w|\n\^?[0-9a-f]{7}|\nIn \[|\nL\d")


def without_margins(text: str, *, is_source: bool) -> str:
    """What claims to be a source file keeps its margins, unless they run through it."""
    if is_source:
        head = text[:2000].lstrip("\n").split("\n", _HEAD_LINES)[:_HEAD_LINES]
        if not any(margin.match(line) for line in head for margin in _ANY):
            return text
    elif not _ANYWHERE.search("\n" + text):
        return text
    original = text.split("\n")
    lines = list(original)
    for _ in range(_MOST_LAYERS):
        before = list(lines)
        for strip in _MARGINS:
            strip(lines)
            if lines != before:
                break
        else:
            break
    if is_source and not original[0].startswith((">>> ", "In [")):
        changed = [old != new for old, new in zip(original, lines, strict=True) if old.strip()]
        if sum(changed) < 0.6 * len(changed):
            return text
    return "\n".join(lines)
