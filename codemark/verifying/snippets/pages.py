"""The code that a web page runs, and the code that it shows.

html.parser is not used: on unfinished tags it takes quadratic time in most versions of Python.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from codemark.scheme.patterns import possessive
from codemark.verifying.snippets.blocks import Block, labelled_suffix, unix_lines
from codemark.verifying.snippets.characters import unescaped

_SCRIPT = possessive(
    rb"""(?is)<script\b((?:="[^"]*+"?|='[^']*+'?|[^<>])*+)(?:>((?:[^<]++|<(?!/script))*+))?"""
)
_SCRIPT_LANGUAGE = re.compile(rb"""(?i)\b(?:lang|type) ?= ?["']?([\w/+-]{1,40})""")
_MARKUP = possessive(
    rb"""(?isx)<!--(?:[^-]++|-(?!->))*+(?:-->)? | <![^<>]*+>
    | <(?:script|style)\b(?:[^<]++|<(?!/(?:script|style)))*+
    | <(/?)([a-z][\w:-]*+)((?:[^<>"]++|"[^"<]*+")*+)>"""
)
_GUTTER = re.compile(rb"(?i)line-?(?:no|num)|gutter|blob-num|\blnt?\b|user-select: ?none")
_LANGUAGE = re.compile(rb"\b(?:language|lang|highlight-source|highlight)-([\w+]{1,20})")
_VERBATIM = (b"pre", b"code", b"textarea", b"xmp")
_ROWS = (b"tr", b"div", b"li", b"p")
_SECTIONS = (b"table", b"ol", b"ul", b"h1", b"h2", b"h3", b"h4", b"title", b"nav", b"section")


def scripts(text: str) -> Iterator[Block]:
    source = text.encode("utf-8", "replace")
    done = lines = 0
    for script in _SCRIPT.finditer(source):
        if script[2] is not None:
            lines += source.count(b"\n", done, script.start(2))
            done = script.start(2)
            label = b" ".join(_SCRIPT_LANGUAGE.findall(script[1])).decode()
            yield Block(script[2].decode(), labelled_suffix(label) or ".js", lines)


class _Layout:
    """Lays text out in lines as a browser would, and cuts it where one listing ends."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._lines: list[tuple[str, int]] = []
        """Each with the number of the page's lines before it."""
        self._pieces: list[str] = []
        self._has_words = False
        self._began = self._now = 0
        self._is_leaf = self._in_row = self._in_gutter = False
        self._verbatim: tuple[bytes, int] | None = None
        """The element that is open, and the first of its lines."""
        self._suffix = ""

    def text(self, raw: bytes) -> None:
        text = unix_lines(unescaped(raw.decode("utf-8", "replace")))
        if text and not (self._in_gutter and text.strip().isdecimal()):
            if not self._pieces:
                self._began = self._now
            self._pieces.append(text)
            self._has_words |= bool(text.strip()) and not text.strip().isdecimal()
        self._in_gutter &= not text
        self.skip(raw)

    def skip(self, raw: bytes) -> None:
        self._now += raw.count(b"\n")

    def _drop(self) -> None:
        self._pieces, self._has_words = [], False

    def _end_line(self, *, even_if_blank: bool = False) -> None:
        text = "".join(self._pieces).rstrip()
        self._drop()
        if text or even_if_blank:
            start = text.rfind("\n", 0, len(text) - len(text.lstrip())) + 1
            began = self._began + text.count("\n", 0, start) if text else self._now
            self._lines.append((text[start:], began))
            self._is_leaf = False

    def cut(self, first: int = 0, suffix: str = "") -> None:
        self._end_line()
        if lines := self._lines[first:]:
            self.blocks.append(Block("".join(x + "\n" for x, _ in lines), suffix, lines[0][1]))
            del self._lines[first:]

    def _close_verbatim(self, first: int) -> None:
        self._verbatim = None
        if len(self._lines) > first + 1 or "\n" in "".join(self._pieces).strip():
            self.cut(first, self._suffix)
        else:  # Some viewers give each line an element of its own.
            self._end_line()
        self._suffix = ""

    def tag(self, name: bytes, attributes: bytes, closes: bool) -> None:
        self._in_gutter = not closes and (self._in_gutter or bool(_GUTTER.search(attributes)))
        if name in (*_VERBATIM, b"div") and (language := _LANGUAGE.search(attributes)):
            self._suffix = labelled_suffix(language[1].decode())
        if name == b"br":
            self._end_line(even_if_blank=True)
        elif name == b"td" and not closes and not self._has_words:
            self._drop()
        elif name in _ROWS:
            is_row = name == b"tr" or not self._in_row
            if self._in_row and not self._has_words and not is_row:
                self._drop()
            self._end_line(even_if_blank=closes and is_row and self._is_leaf)
            self._is_leaf = not closes if is_row else self._is_leaf
            self._in_row = not closes if name == b"tr" else self._in_row
        elif self._verbatim:
            if closes and name == self._verbatim[0]:
                self._close_verbatim(self._verbatim[1])
        elif name in _VERBATIM and not closes:
            self._end_line()
            self._verbatim = name, len(self._lines)
        elif name in _SECTIONS:
            self.cut()


def shown(text: str) -> list[Block]:
    """Listings, and the stretches of text around them, in the order of the page."""
    source, layout, done = text.encode("utf-8", "replace"), _Layout(), 0
    for markup in _MARKUP.finditer(source):
        layout.text(source[done : markup.start()])
        layout.skip(markup[0])
        done = markup.end()
        if markup[2]:
            layout.tag(markup[2].lower(), markup[3], bool(markup[1]))
    layout.text(source[done:])
    layout.cut()
    return sorted(layout.blocks, key=lambda block: block.lines_before)
