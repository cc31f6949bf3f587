"""One HTML page that needs nothing else: no script, no network, and no key."""

from __future__ import annotations

import datetime
import math
import re
from importlib import resources
from itertools import islice
from string import Template

from pygments.formatters.html import HtmlFormatter

from codemark.base.phrases import p_value
from codemark.base.version import __version__
from codemark.registry.stamps.folder import Stamp
from codemark.reports import ages, comparisons, picture, wording
from codemark.reports.exhibits import Exhibit, exhibits
from codemark.reports.findings import copies_of
from codemark.reports.markup import code, folded, listing, paragraphs, table, text
from codemark.verifying.informing import Weighed
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifiedFile, VerifyResult

_MOST_EXHIBITS = 30
_OPEN_EXHIBITS = 3
_MOST_LINES = 300
"""Of each file."""
_ROWS_IN_VIEW = 15
_MOST_SPANS = 12
_MOST_STAMPS = 10


def _file_row(file: VerifiedFile, result: VerifyResult) -> list[str]:
    is_marked = file.verdict == "marked"
    word = file.verdict.replace("_", " ")
    if is_marked and result.verdict != "marked":
        word = "stands out, but may be chance"
    elif is_marked and file.key_fingerprint != result.key_fingerprint:
        word += f" by key {file.key_fingerprint[:16]}"
    spans = [f"{span.start_line}–{span.end_line}" for span in file.spans if is_marked]
    return [
        f'{code(file.path)}<small title="SHA-256">{file.sha256}</small>',
        f'<span class="{result.verdict if is_marked else "plain"}">{word}</span>',
        p_value(file.log10_p),
        ", ".join(spans[:_MOST_SPANS] + ["…"] * (len(spans) > _MOST_SPANS)),
    ]


def _files(result: VerifyResult) -> str:
    headings = ("File and its SHA-256", "Alone", "p", "Lines")
    rows = [_file_row(file, result) for file in sorted(result.files, key=lambda f: f.log10_p)]
    content = table(headings, rows[:_ROWS_IN_VIEW])
    if rest := rows[_ROWS_IN_VIEW:]:
        content += folded(f"The other {len(rest):,}", table(headings, rest))
    if result.skipped:
        reasons = ([code(file.path), text(file.reason)] for file in result.skipped)
        content += folded(f"Skipped: {len(result.skipped):,}", table(("File", "Why"), reasons))
    return content


def _exhibit(exhibit: Exhibit, is_open: bool) -> str:
    blocks, room = [], _MOST_LINES
    for first, last in exhibit.ranges:
        rows = exhibit.coloured(first, min(last, first + room - 1))
        blocks.append(listing(rows, first, dict.fromkeys(exhibit.carrying, True)))
        if (room := room - len(rows)) <= 0:
            blocks.append(f"<p>Only the first {_MOST_LINES} lines are shown.</p>")
            break
    file = exhibit.file
    strength = f"p = {p_value(file.log10_p)}" if file.verdict == "marked" else "a lead, not proof"
    return folded(f"{code(file.path)} · {strength}", "".join(blocks), is_open=is_open)


def _exhibits(examination: Examination, copies: list[Weighed]) -> str:
    shown = list(islice(exhibits(examination, copies), _MOST_EXHIBITS))
    if not shown:
        return ""
    note = f" These are the strongest {_MOST_EXHIBITS} files." * (len(shown) == _MOST_EXHIBITS)
    heading = (
        f'<h2>The lines that carry it</h2><p class="warning">{wording.CARRIER_WARNING}{note}</p>'
    )
    return heading + "".join(_exhibit(x, rank < _OPEN_EXHIBITS) for rank, x in enumerate(shown))


def _used_stamps(result: VerifyResult) -> list[Stamp]:
    timestamps = result.timestamps
    dates = ages.dates_in(result)
    times = {date.time for date in dates if date}
    return [stamp for stamp in timestamps.stamps if stamp.time in times][:_MOST_STAMPS]


def _record(examination: Examination, command: str) -> str:
    result = examination.result
    facts = [
        ("Examined", code(t.target) + (f" at commit {code(t.commit)}" if t.commit else ""))
        for t in result.targets
    ]
    others = [
        k.fingerprint for k in examination.owner.tags if k.fingerprint != result.key_fingerprint
    ]
    facts += [
        ("Key fingerprint", code(result.key_fingerprint)),
        *(("Also tried", code(fingerprint)) for fingerprint in others),
        *(("Timestamp", text(ages.stamp_sentence(stamp))) for stamp in _used_stamps(result)),
        ("Threshold", f"p ≤ {p_value(math.log10(result.alpha))}"),
        ("Scheme", f"{result.scheme}, read by codemark {__version__}"),
        ("Made", f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M} UTC"),
        ("To repeat it, with the key", code(command)),
    ]
    return "".join(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in facts)


def render(examination: Examination, command: str) -> str:
    result, files = examination.result, resources.files(__package__)
    copies = copies_of(examination)
    sentences = [wording.explanation(result), *wording.blind_sentences(examination)]
    sentences += [*wording.tag_sentences(result), *wording.copy_sentences(examination, copies)]
    explanation = [text(sentence) for sentence in sentences]
    explanation[0] = re.sub(r"\^(\d+)", r"<sup>\1</sup>", explanation[0])
    colours = HtmlFormatter(style="default").get_token_style_defs(".code")  # type: ignore[no-untyped-call]
    channels = ([c.channel, f"{c.carriers:,}", p_value(c.log10_p)] for c in result.channels)
    return Template(files.joinpath("page.html").read_text("utf-8")).substitute(
        style=files.joinpath("page.css").read_text("utf-8") + "\n".join(colours),
        verdict="inconclusive" if copies and result.verdict != "marked" else result.verdict,
        headline=wording.headline(result, copies),
        p=p_value(result.log10_p),
        explanation="".join(f"<p>{sentence}</p>" for sentence in explanation),
        copies=comparisons.section(examination, copies),
        provenance=paragraphs(
            [
                wording.scope(result),
                " ".join(ages.sentences(examination)),
                *ages.damage(result.timestamps),
            ]
        ),
        privacy=" It may show more of the owner's code than the suspect has." * bool(copies),
        blind=p_value(result.blind_log10_p),
        files=_files(result),
        figure=picture.figure(examination),
        channels=table(
            ("Channel", "Distinct carriers", "p, before paying for the search"), channels
        ),
        exhibits=_exhibits(examination, copies),
        record=_record(examination, command),
    )
