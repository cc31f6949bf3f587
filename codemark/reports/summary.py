"""The short summary that `verify` prints."""

from __future__ import annotations

import sys
import textwrap
from collections import Counter

from codemark.base.phrases import counted, inert, p_value
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.reports import wording
from codemark.reports.colours import has_colour, paint
from codemark.reports.exhibits import Exhibit, exhibits
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifyResult

_COLOURS = {"marked": "green", "inconclusive": "yellow", "not_marked": "bold"}
_MOST_FILES = 10
_MOST_SPANS = 3
_EXCERPT_LINES = 8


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


def _skipped(result: VerifyResult) -> list[str]:
    """The rarest reasons first, so that a refusal is not lost among images."""
    counts = Counter(file.reason for file in result.skipped)
    files = sorted(result.skipped, key=lambda file: counts[file.reason])
    lines = _capped([inert(f"  {file.path}: {file.reason}") for file in files])
    return ["", f"Skipped {counted(len(files), 'file')}:", *lines] if files else []


def summary(examination: Examination) -> str:
    result = examination.result
    headline = paint(wording.HEADLINES[result.verdict], _COLOURS[result.verdict])
    lines = [f"{headline}: p = {p_value(result.log10_p)}, key {result.key_fingerprint[:16]}"]
    lines += _wrapped(wording.explanation(result))
    if result.verdict == "marked":
        lines += [*map(inert, wording.tag_sentences(result)), "", *_located(result)]
        if exhibit := next(exhibits(examination), None):
            lines += _excerpt(exhibit)
        lines += ["", *_wrapped(f"{wording.scope(result)} {wording.provenance(examination)}")]
    elif result.log10_p <= SUGGESTIVE:
        closest = min(result.files, key=lambda file: file.log10_p)
        lines.append(f"Closest, which proves nothing: {inert(closest.path)}")
    if result.verdict != "marked" and (result.picked_from or result.log10_p <= SUGGESTIVE):
        lines += _wrapped(wording.scope(result))
    return "\n".join(lines + _skipped(result))
