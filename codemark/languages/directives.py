"""Comments that speak to other tools, and the edits that would change what they say.

This needs only a language's tokens. What a comment covers is judged by lines, brackets and
indentation, and generously.
"""

from __future__ import annotations

import functools
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from codemark.languages.edits import Edit, Unit
from codemark.languages.layout import columns, indent_at, line_end
from codemark.scheme.scanner import Scanner
from codemark.scheme.trees import line_start

BY_HAND = "a comment switches the formatter off"

_FORMATTERS = rb"(?:fmt|yapf|autopep8|@formatter|spotless|swiftformat|csharpier): *|clang-format "
_SKIPPERS = rb"(?:prettier|dprint|deno-fmt|oxfmt|csharpier)-ignore"
_KINDS = {
    "off": rb"(?:%s)(?:off|disable)\b|%s-(?:start|file)|biome-ignore-(?:start|all) format"
    rb"|@no(?:format|prettier)\b|\*INDENT-OFF" % (_FORMATTERS, _SKIPPERS),
    "on": rb"(?:%s)(?:on|enable)\b|%s-end|biome-ignore-end format|\*INDENT-ON"
    % (_FORMATTERS, _SKIPPERS),
    "skip": rb"fmt: *skip|%s|biome-ignore format" % _SKIPPERS,
    # A linter's finding may be about a name, or about the length of the line.
    "lint": rb"no(?:qa|sec|semgrep|sonar|inspection|lint|pep8|pmd)|skipcq|(?:lgtm|codeql) ?\["
    rb"|(?:pylint|ruff|flake8|tslint|jscs|sourcery|lint|checkstyle|swiftlint|rubocop|gitleaks) ?:"
    rb"|(?:es|ox)lint[- ]|(?:biome|deno-lint|rome)-ignore|jshint |cppcheck-suppress"
    rb"|(?:cspell|codespell|spell-checker): ?|pragma: allowlist",
    # These do not depend on what a variable is called.
    "other": rb"(?:type|pyright|mypy|pytype|pyrefly|ty|translators): |type:ignore|pyre-|@ts-|\$Flow"
    rb"|pragma\b|nocov|(?:istanbul|c8|v8|node:coverage) (?:ignore|disable|enable)|[LG]COVR?_EXCL"
    rb"|deno-coverage-ignore|stryker |[#@]__[A-Z_]+__|webpack[A-Z]\w+:|@vite-ignore",
}
_DIRECTIVE = re.compile(
    rb"(?i)(?:#|//|/\*|^[ \t]*\*)[ \t*!]*(?:%s)|(?P<attribute>#!?\[rustfmt::skip\])"
    % b"|".join(b"(?P<%s>%s)" % (kind.encode(), words) for kind, words in _KINDS.items()),
    re.MULTILINE,
)
_LOOKS_AHEAD = re.compile(rb"(?i)next|@ts-|-ignore|ignore (?:if|else)|__[A-Z_]+__|\$Flow|rustfmt")
_COVERS_A_STATEMENT = re.compile(
    rb"(?:istanbul|[cv]8|coverage) ignore (?:next|if|else)|biome-ignore |noinspection|nolint"
    # These count what the whole function holds.
    rb"|C901|PLR091|R091\d|too-many-(?:return|branch|statement|nested)|complexity|max-(?:st|de|li)"
)
_SO_MANY_LINES = re.compile(rb"ignore next (\d{1,4})")
_CONTINUES = frozenset(b"else elif except catch finally . ?. ? :".split())
_DEPTH = {b"(": 1, b"[": 1, b"{": 1, b")": -1, b"]": -1, b"}": -1}
_NAME = re.compile(rb"[A-Za-z_$\x80-\xff][\w$\x80-\xff]*")


class _Span(NamedTuple):
    start: int
    end: int
    kind: str
    """One of "layout", "lint" and "other"."""


class _Text:
    def __init__(self, text: bytes, scanner: Scanner) -> None:
        tokens = scanner.scan(text)
        self.text = text
        self.words = tokens.text
        self.starts: list[int] = tokens.starts.tolist()

    def end_of(self, index: int) -> int:
        return self.starts[index] + len(self.words[index]) if index >= 0 else 0

    def starts_line(self, index: int) -> bool:
        return not index or b"\n" in self.text[self.end_of(index - 1) : self.starts[index]]

    def statement_end(self, first: int) -> int:
        """The end of the last line of what starts with that token."""
        margin, depth = len(indent_at(self.text, self.starts[first])), 0
        head = self.words[first]
        for index in range(first, len(self.words)):
            word = self.words[index]
            if index > first and depth <= 0 and self.starts_line(index):
                if len(indent_at(self.text, self.starts[index])) <= margin:
                    line = self.text[self.starts[index] : line_end(self.text, self.starts[index])]
                    if word not in _CONTINUES and head != b"@" and line.strip() != b"{":
                        return line_end(self.text, self.end_of(index - 1))
                    head = word
            depth += _DEPTH.get(word, 0)
        return len(self.text)

    def block_end(self, offset: int) -> int:
        """The start of the first later line of code that is indented less than this one."""
        margin = len(indent_at(self.text, offset))
        for index in range(bisect_left(self.starts, offset), len(self.starts) if margin else 0):
            if self.starts_line(index) and len(indent_at(self.text, self.starts[index])) < margin:
                return line_start(self.text, self.starts[index])
        return len(self.text) + 1

    def statement_start(self, last: int) -> int:
        """The start of the line that opens the brackets which that token's line closes."""
        index, depth = last, _DEPTH.get(self.words[last], 0)
        while index and (depth < 0 or not self.starts_line(index)):
            index -= 1
            depth += _DEPTH.get(self.words[index], 0)
        return line_start(self.text, self.starts[index])

    def covered(self, match: re.Match[bytes], *, layout: bool) -> tuple[int, int]:
        """The lines of a directive, and of the code that it is about."""
        text = self.text
        start, end = line_start(text, match.start()), line_end(text, match.end())
        said, after = text[match.start() : end], bisect_left(self.starts, match.end())
        before = bisect_left(self.starts, match.start()) - 1
        whole = layout or _COVERS_A_STATEMENT.search(said) is not None
        trails = before >= 0 and self.end_of(before) > start
        if trails and whole:
            start = self.statement_start(before)
            end = max(end, self.statement_end(bisect_left(self.starts, start)))
        if trails and self.words[before : after + 1] == [b"{", b"}"]:
            after += 1  # JSX puts its comments in braces.
        if after < len(self.words) and (not trails or _LOOKS_AHEAD.search(said)):
            ahead = self.statement_end(after) if whole else line_end(text, self.starts[after])
            end = max(end, ahead)
        if counted := _SO_MANY_LINES.search(said):
            lines = text[match.end() :].split(b"\n")[: int(counted[1]) + 1]
            end = max(end, match.end() + sum(len(line) + 1 for line in lines))
        return start, end


def _find_spans(text: bytes, scanner: Scanner) -> Iterator[_Span]:
    matches = list(_DIRECTIVE.finditer(text))
    if not matches:
        return
    code, resumed = _Text(text, scanner), [m for m in matches if m.lastgroup == "on"]
    for match in matches:
        kind, start = match.lastgroup, line_start(text, match.start())
        reach = code.end_of(bisect_left(code.starts, match.end()) - 1)
        if reach >= match.end() and kind != "attribute":
            continue  # It is in a string.
        if kind == "on":
            yield _Span(start, line_end(text, match.end()), "layout")
        elif kind == "off" and reach <= start:
            # Black and ruff go back to work where the block ends.
            last = code.block_end(start) if b"fmt:" in match[0] else len(text) + 1
            ends = (on.end() for on in resumed if on.start() > start)
            yield _Span(start, min(next(ends, last), last), "layout")
        elif kind in ("lint", "other"):
            yield _Span(*code.covered(match, layout=False), kind)
        else:
            yield _Span(*code.covered(match, layout=True), "layout")


@functools.lru_cache(maxsize=16)
def _spans(text: bytes, scanner: Scanner) -> tuple[_Span, ...]:
    return tuple(_find_spans(text, scanner))


def _is_a_rename(text: bytes, edits: Sequence[Edit]) -> bool:
    """Whether names only give way to new ones. Two that trade places do not."""
    old, new = {text[edit.start : edit.end] for edit in edits}, {edit.text for edit in edits}
    return old.isdisjoint(new) and all(map(_NAME.fullmatch, old | new))


def _overflows(text: bytes, edits: Sequence[Edit], line_length: int) -> bool:
    """A formatter would wrap such a line, and part of it would leave its comment behind."""
    growth: dict[int, int] = {}
    for start, end, new in edits:
        line = line_start(text, start)
        growth[line] = growth.get(line, 0) + len(new) - (end - start)
    code = {at: _DIRECTIVE.split(text[at : line_end(text, at)])[0].rstrip() for at in growth}
    return any(more > 0 and columns(code[at]) + more > line_length for at, more in growth.items())


def disturbs(text: bytes, edits: Sequence[Edit], scanner: Scanner, line_length: int) -> bool:
    """Whether these edits, which make one change, could alter what a directive covers."""
    spans = _spans(text, scanner)
    if not spans or not edits:
        return False
    if not _is_a_rename(text, edits):
        start, end = min(edit.start for edit in edits), max(edit.end for edit in edits)
        return any(start < span.end and span.start < end for span in spans)
    for span in spans:
        inside = [edit for edit in edits if span.start <= edit.start < span.end]
        if inside and (span.kind != "other" or _overflows(text, inside, line_length)):
            return True
    return False


def with_regions(units: Sequence[Unit], source: bytes, scanner: Scanner) -> list[Unit]:
    """The units, with those frozen that are laid out by hand from their first line on.

    A unit's own text does not show a region that begins above it. Any other kind of region may do
    so unseen, since what is edited inside it stays inside it.
    """
    regions = [span for span in _spans(source, scanner) if span.kind == "layout"]
    return [
        replace(unit, frozen=unit.frozen or BY_HAND)
        if any(span.start < unit.start < span.end for span in regions)
        else unit
        for unit in units
    ]
