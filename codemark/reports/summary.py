"""The short summary that `verify` prints."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections import Counter
from itertools import zip_longest

from codemark.base.phrases import counted, inert, p_value
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.reports import ages, wording
from codemark.reports.choices import in_words
from codemark.reports.colours import has_colour, paint
from codemark.reports.exhibits import Exhibit, agreeing_lines, exhibits, lines_of
from codemark.reports.findings import copies_of
from codemark.reports.originals import Originals
from codemark.verifying.informing import Weighed
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifyResult

_COLOURS = {"marked": "green", "inconclusive": "yellow", "not_marked": "bold"}
_MOST_FILES = 10
_MOST_SPANS = 3
_EXCERPT_LINES = 8
_MOST_COPIES = 5
_COMPARED_LINES = 20
_MOST_CHOICES = 8


def _capped(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_FILES
    return lines[:_MOST_FILES] + [f"  … and {more:,} more; --json lists them all"] * (more > 0)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(inert(text), 96)


def _located(result: VerifyResult) -> list[str]:
    lines = []
    for file in sorted(result.files, key=lambda file: file.log10_p):
        if file.verdict == "marked":
            spans = [f"{span.start_line}-{span.end_line}" for span in file.spans]
            where = ", ".join(spans[:_MOST_SPANS] + ["…"] * (len(spans) > _MOST_SPANS))
            other = file.key_fingerprint != result.key_fingerprint
            key = f"  key {file.key_fingerprint[:16]}" * other
            lines.append(f"  {inert(file.path)}  p = {p_value(file.log10_p)}  lines {where}{key}")
    if not lines:
        lines = [
            f"  lead: {inert(x.path)}  lines {x.start_line}-{x.end_line}" for x in result.leads
        ]
    return _capped(lines)


def _excerpt(exhibit: Exhibit) -> list[str]:
    """The few lines that carry most."""

    def carried(first: int) -> int:
        return len(exhibit.carrying.intersection(range(first, first + _EXCERPT_LINES)))

    first = max(sorted(exhibit.carrying), key=carried, default=exhibit.ranges[0][0])
    lines = ["", paint(inert(exhibit.file.path), "bold")]
    for number, tokens in enumerate(exhibit.coloured(first, first + _EXCERPT_LINES - 1), first):
        if has_colour(sys.stdout):
            import pygments
            from pygments.formatters.terminal import TerminalFormatter

            code = pygments.format(tokens, TerminalFormatter())
        else:
            code = "".join(text for _, text in tokens)
        pointer = paint(">", "green") if number in exhibit.carrying else " "
        lines.append(f"{pointer} {paint(f'{number:5}', 'dim')}  {code}".rstrip())
    return [*lines, paint(wording.CARRIER_WARNING, "dim")]


def _listed(copies: list[Weighed]) -> list[str]:
    lines = []
    for one in copies[:_MOST_COPIES]:
        copy = one.copy
        colour = "green" if copy.outcome == "marked" else "yellow"
        lines.append(
            f"  {inert(wording.place(copy))} {paint(wording.OUTCOMES[copy.outcome], colour)}"
        )
        lines.append(f"    from {inert(wording.origin(one))}")
    more = len(copies) - _MOST_COPIES
    return lines + [f"  … and {more:,} more; --json lists them all"] * (more > 0)


def _column(lines: list[str], first: int, last: int, width: int) -> list[str]:
    shown = lines[first - 1 : min(last, first + _COMPARED_LINES - 1)]
    code = textwrap.dedent("\n".join(line[: 4 * width].expandtabs(4) for line in shown))
    rows = [f"{number:4}  {inert(line)}" for number, line in enumerate(code.split("\n"), first)]
    rows = [row if len(row) <= width else row[: width - 1] + "…" for row in rows]
    return rows + ["      …"] * (last - first >= _COMPARED_LINES)


def _comparison(examination: Examination, one: Weighed) -> list[str]:
    """The owner's unit beside its copy, and the choices that voted."""
    copy, original = one.copy, Originals(examination).of(one)
    width = (max(shutil.get_terminal_size((100, 0)).columns, 60) - 4) // 2
    theirs = _column(lines_of(examination.files[one.file]), copy.start_line, copy.end_line, width)
    if isinstance(original, str):
        lines, yours, margin = _wrapped(f"Yours is not shown. {original}"), [], 0
    else:
        lines = _wrapped(f"Left: your {original.path}, {original.note}.")
        yours, margin = _column(original.lines, original.first, original.last, width), width
    lines += _wrapped(f"{'Right' if yours else 'Below'}: {wording.place(copy)}.")
    signs = {True: paint("+", "green"), False: paint("-", "red"), None: " "}
    agreeing = agreeing_lines([one])
    for number, (left, right) in enumerate(
        zip_longest(yours, theirs, fillvalue=""), copy.start_line
    ):
        sign = signs[agreeing.get(number) if number - copy.start_line < _COMPARED_LINES else None]
        lines.append(f"{left:{margin}} |{sign}{right}".rstrip())
    for choice in sorted(one.choices, key=lambda choice: choice.line)[:_MOST_CHOICES]:
        verb = "agrees with" if choice.agrees else "differs from"
        said = f"line {choice.line} {verb} your key: {in_words(choice.rule)}"
        lines.append(f"  {signs[choice.agrees]} {inert(said)}")
    if (more := len(one.choices) - _MOST_CHOICES) > 0:
        lines.append(f"  … and {counted(more, 'more choice')}; --html shows more")
    return ["", *lines, *[paint(wording.CARRIER_WARNING, "dim")] * bool(one.choices)]


def _skipped(result: VerifyResult) -> list[str]:
    """The rarest reasons first, so that a refusal is not lost among images."""
    counts = Counter(file.reason for file in result.skipped)
    files = sorted(result.skipped, key=lambda file: counts[file.reason])
    lines = _capped([inert(f"  {file.path}: {file.reason}") for file in files])
    return ["", f"Skipped {counted(len(files), 'file')}:", *lines] if files else []


def summary(examination: Examination) -> str:
    result, copies = examination.result, copies_of(examination)
    is_marked = result.verdict == "marked"
    colour = "yellow" if copies and not is_marked else _COLOURS[result.verdict]
    headline = paint(wording.headline(result, copies), colour)
    lines = [f"{headline}: p = {p_value(result.log10_p)}, key {result.key_fingerprint[:16]}"]
    lines += [*_wrapped(wording.explanation(result)), *wording.blind_sentences(examination)]
    if is_marked:
        lines += map(inert, wording.tag_sentences(result))
        if located := _located(result):
            lines += ["", *located]
    elif result.log10_p <= SUGGESTIVE:
        closest = min(result.files, key=lambda file: file.log10_p)
        lines.append(f"Closest, which proves nothing: {inert(closest.path)}")
    if counts := wording.copy_sentences(examination, copies):
        lines += ["", *_wrapped(" ".join(counts))]
    if copies:
        lines += _listed(copies) + _comparison(examination, copies[0])
    elif exhibit := next(exhibits(examination, copies), None):
        lines += _excerpt(exhibit)
    if is_marked or copies:
        lines += ["", *_wrapped(" ".join([wording.scope(result), *ages.sentences(examination)]))]
    elif result.picked_from or result.log10_p <= SUGGESTIVE:
        lines += _wrapped(wording.scope(result))
    lines += [line for sentence in ages.damage(result.timestamps) for line in _wrapped(sentence)]
    return "\n".join(lines + _skipped(result))
