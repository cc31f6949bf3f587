"""The paragraphs of a document that are running text, and what must stay inside them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from codemark.languages.edits import Edit, Unit, apply_edits
from codemark.languages.markable import Markable

_FEWEST_WORDS = 12
_FENCE = re.compile(rb"[ \t]*(`{3,}|~{3,}|\$\$)")
_RAW_HTML = re.compile(rb"[ \t]*(?:<(pre|script|style)\b|<!--)", re.IGNORECASE)
_STRUCTURE = re.compile(
    rb"(?m)^(?:[ \t#>|<:!]|\.\. |[-*+] |\d+[.)] |\[[^\]]+\]:|([^\w\s])\1{2,}\s*$)|\|.*\||  $|\\$"
)
_PROTECTED = re.compile(
    r"(?::[\w:-]+:)?(`+).+?\1_{0,2}"  # code, and reStructuredText roles and links
    r'|"[^"]*"|“[^”]*”|‘[^‘’]*’'
    r"|!?\[[^\]]*\](?:\([^)]*\)|\[[^\]]*\]|_)?|<[^>]+>|\{+[^}]*\}+|\$[^$]+\$|&\w+;"
    r"|(\*{1,3})\S(?:.*?\S)?\2|\b\w*_\w*|\w+://[^\s)]*[\w/]|[\w.+-]+@[\w.-]*\w"
    r"|[-+$€£]?\w*\d(?:[\w.,:/-]*\w)?%?|::$|[*`#|<>\[\]~]"
)


def protected(text: str) -> list[str]:
    """Code, quotations, links, numbers and markup, in order."""
    return [match[0] for match in _PROTECTED.finditer(" ".join(text.split()))]


def _blocks(source: bytes) -> Iterator[tuple[int, int, int]]:
    """(start, end, line) of each run of lines outside fences, raw HTML and front matter."""
    closing: bytes | None = None
    start = offset = first = 0
    for number, line in enumerate([*source.splitlines(keepends=True), b"\n"], 1):
        fence, html = _FENCE.match(line), _RAW_HTML.match(line)
        is_text = closing is None and bool(line.strip()) and not fence and not html
        if closing is not None:
            ends = closing in line.lower() if b">" in closing else line.lstrip().startswith(closing)
            closing = None if ends else closing
        elif fence or (number == 1 and line.strip() in (b"---", b"+++")):
            closing, is_text = fence[1] if fence else line.strip(), False
        elif html:
            closing = b"</" + html[1].lower() + b">" if html[1] else b"-->"
            closing = None if closing in line.lower() else closing
        if is_text and not first:
            start, first = offset, number
        elif first and not is_text:
            yield start, offset, first
            first = 0
        offset += len(line)


class Paragraphs(Markable):
    def syntax_error(self, source: bytes, path: Path) -> str | None:
        return None

    def units(self, source: bytes) -> list[Unit]:
        return [
            Unit(f"paragraph at line {line}", start, end, line)
            for start, end, line in _blocks(source)
            if len((text := source[start:end]).split()) >= _FEWEST_WORDS
            and re.search(rb"[a-z\x80-\xff] [^=\n]*[.!?:\x80-\xff]\W*\Z", text)
            and not _STRUCTURE.search(text)
        ]

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        units = self.units(source)
        return {
            "structure": apply_edits(source, [Edit(unit.start, unit.end, b"") for unit in units]),
            "code, links, numbers or markup": [protected(u.text(source).decode()) for u in units],
        }
