"""One HTML page that needs nothing else: no script, no network, and no key."""

from __future__ import annotations

import datetime
import html
import math
import re
from collections.abc import Iterable, Sequence
from importlib import resources
from itertools import islice
from string import Template

from pygments.formatters.html import HtmlFormatter
from pygments.token import STANDARD_TYPES

from codemark.base.phrases import inert, p_value
from codemark.base.version import __version__
from codemark.reports import picture, wording
from codemark.reports.exhibits import Exhibit, exhibits
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifiedFile, VerifyResult

_MOST_EXHIBITS = 30
_OPEN_EXHIBITS = 3
_MOST_LINES = 300
"""Of each file."""
_ROWS_IN_VIEW = 15


def _text(value: object) -> str:
    return html.escape(inert(value))


def _code(value: object) -> str:
    return f"<code>{_text(value)}</code>"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "\n".join("<tr>" + "".join(f"<td>{c}</td>" for c in row) + "</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _folded(title: str, content: str, *, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{title}</summary>{content}</details>"


def _file_row(file: VerifiedFile, result: VerifyResult) -> list[str]:
    is_marked = file.verdict == "marked"
    word = file.verdict.replace("_", " ")
    if is_marked and result.verdict != "marked":
        word = "stands out, but may be chance"
    elif is_marked and file.key_fingerprint != result.key_fingerprint:
        word += f" by key {file.key_fingerprint[:16]}"
    spans = ", ".join(f"{span.start_line}–{span.end_line}" for span in file.spans if is_marked)
    return [
        f'{_code(file.path)}<small title="SHA-256">{file.sha256}</small>',
        f'<span class="{result.verdict if is_marked else "plain"}">{word}</span>',
        p_value(file.log10_p),
        spans,
    ]


def _files(result: VerifyResult) -> str:
    headings = ("File and its SHA-256", "Alone", "p", "Lines")
    rows = [_file_row(file, result) for file in sorted(result.files, key=lambda f: f.log10_p)]
    content = _table(headings, rows[:_ROWS_IN_VIEW])
    if rest := rows[_ROWS_IN_VIEW:]:
        content += _folded(f"The other {len(rest):,}", _table(headings, rest))
    if result.skipped:
        reasons = ([_code(file.path), _text(file.reason)] for file in result.skipped)
        content += _folded(f"Skipped: {len(result.skipped):,}", _table(("File", "Why"), reasons))
    return content


def _exhibit(exhibit: Exhibit, is_open: bool) -> str:
    blocks, room = [], _MOST_LINES
    for first, last in exhibit.ranges:
        rows = []
        for number, tokens in enumerate(
            exhibit.coloured(first, min(last, first + room - 1)), first
        ):
            code = "".join(
                f'<span class="{STANDARD_TYPES.get(kind, "")}">{html.escape(text)}</span>'
                for kind, text in tokens
                if text
            )
            tag = "mark" if number in exhibit.carrying else "span"
            rows.append(f'<{tag} class="line"><b>{number}</b>{code}</{tag}>')
        blocks.append(f'<pre class="code">{"".join(rows)}</pre>')
        if (room := room - len(rows)) <= 0:
            blocks.append(f"<p>Only the first {_MOST_LINES} lines are shown.</p>")
            break
    file = exhibit.file
    strength = f"p = {p_value(file.log10_p)}" if file.verdict == "marked" else "a lead, not proof"
    return _folded(f"{_code(file.path)} · {strength}", "".join(blocks), is_open=is_open)


def _exhibits(examination: Examination) -> str:
    shown = list(islice(exhibits(examination), _MOST_EXHIBITS))
    if not shown:
        return ""
    note = f" These are the strongest {_MOST_EXHIBITS} files." * (len(shown) == _MOST_EXHIBITS)
    heading = (
        f'<h2>The lines that carry it</h2><p class="warning">{wording.CARRIER_WARNING}{note}</p>'
    )
    return heading + "".join(_exhibit(x, rank < _OPEN_EXHIBITS) for rank, x in enumerate(shown))


def _record(examination: Examination, command: str) -> str:
    result = examination.result
    facts = [
        ("Examined", _code(t.target) + (f" at commit {_code(t.commit)}" if t.commit else ""))
        for t in result.targets
    ]
    others = [
        k.fingerprint for k in examination.owner.tags if k.fingerprint != result.key_fingerprint
    ]
    facts += [
        ("Key fingerprint", _code(result.key_fingerprint)),
        *(("Also tried", _code(fingerprint)) for fingerprint in others),
        ("Threshold", f"p ≤ {p_value(math.log10(result.alpha))}"),
        ("Scheme", f"{result.scheme}, read by codemark {__version__}"),
        ("Made", f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M} UTC"),
        ("To repeat it, with the key", _code(command)),
    ]
    return "".join(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in facts)


def render(examination: Examination, command: str) -> str:
    result, files = examination.result, resources.files(__package__)
    sentences = [wording.explanation(result), *wording.tag_sentences(result)]
    explanation = [_text(sentence) for sentence in sentences]
    explanation[0] = re.sub(r"\^(\d+)", r"<sup>\1</sup>", explanation[0])
    colours = HtmlFormatter(style="default").get_token_style_defs(".code")  # type: ignore[no-untyped-call]
    channels = ([c.channel, f"{c.carriers:,}", p_value(c.log10_p)] for c in result.channels)
    return Template(files.joinpath("page.html").read_text("utf-8")).substitute(
        style=files.joinpath("page.css").read_text("utf-8") + "\n".join(colours),
        verdict=result.verdict,
        headline=wording.HEADLINES[result.verdict],
        p=p_value(result.log10_p),
        explanation="".join(f"<p>{sentence}</p>" for sentence in explanation),
        provenance=_text(f"{wording.scope(result)} {wording.provenance(examination)}"),
        files=_files(result),
        figure=picture.figure(examination),
        channels=_table(
            ("Channel", "Distinct carriers", "p, before paying for the search"), channels
        ),
        exhibits=_exhibits(examination),
        record=_record(examination, command),
    )
