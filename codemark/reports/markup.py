"""Pieces of HTML in which users' text stays text."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from pygments.token import STANDARD_TYPES

from codemark.base.phrases import inert

if TYPE_CHECKING:
    from codemark.reports.exhibits import Row


def text(value: object) -> str:
    return html.escape(inert(value))


def code(value: object) -> str:
    return f"<code>{text(value)}</code>"


def paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{text(sentence)}</p>" for sentence in sentences)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "\n".join("<tr>" + "".join(f"<td>{c}</td>" for c in row) + "</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def folded(title: str, content: str, *, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{title}</summary>{content}</details>"


def listing(rows: Iterable[Row], first: int, agreeing: Mapping[int, bool]) -> str:
    """Numbered lines, of which some are highlighted as agreeing with the key, or as not."""
    lines = []
    for number, tokens in enumerate(rows, first):
        spans = "".join(
            f'<span class="{STANDARD_TYPES.get(kind, "")}">{html.escape(token)}</span>'
            for kind, token in tokens
            if token
        )
        tag = "mark" if agreeing.get(number) else "span"
        against = " against" * (agreeing.get(number) is False)
        lines.append(f'<{tag} class="line{against}"><b>{number}</b>{spans}</{tag}>')
    return f'<pre class="code">{"".join(lines)}</pre>'
