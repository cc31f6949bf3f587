"""Lift statements out of Python text with their comments, and set them down elsewhere."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.edits import Edit, Unsafe
from codemark.languages.layout import indent_at, line_above, line_end, reindent, rest_of_line
from codemark.scheme.python.choices import Choice
from codemark.scheme.python.syntax import PyFunction, statements
from codemark.scheme.trees import bare, descendants, line_start, starts_line

_ORDER_WORDS = re.compile(
    rb"#.*\b(otherwise|else|above|below|first|then|next|fall(s|ing)? ?(back|through)|if not"
    rb"|remaining|finally|now)\b",
    re.IGNORECASE,
)
_CASE_WORDS = re.compile(rb"\b(if|when|unless|case)\b", re.IGNORECASE)
_DEFINITION = re.compile(rb"(?m)^[ \t]*(?:async def|def|class) ")
_ONE_WORD = re.compile(rb"[\w\x80-\xff]{2}")
_READ_BY_TYPE_CHECKERS = {b"TYPE_CHECKING", b"version_info", b"platform", b"__debug__"}


def last_token_end(node: Node) -> int:
    """Where a statement ends, not counting comments that trail its last block."""
    while inner := [part for part in node.children if not part.is_extra]:
        if node.type == "string":
            break
        node = inner[-1]
    return node.end_byte


def spaced(source: bytes, edits: list[Edit]) -> list[Edit]:
    """The edits, with a space wherever one would run into a keyword, as in `if(a)else[b]`."""

    def space(pair: bytes) -> bytes:
        return b" " if _ONE_WORD.match(pair) else b""

    return [
        Edit(
            a, b, space(source[a - 1 : a] + text[:1]) + text + space(text[-1:] + source[b : b + 1])
        )
        for a, b, text in edits
    ]


def comments_above(source: bytes, statement: Node) -> bytes:
    """The comment lines that stand directly above a statement."""
    start = end = line_start(source, statement.start_byte)
    while line_above(source, start).startswith(b"#"):
        start = line_start(source, start - 1)
    return source[start:end]


def refuse_comments(*nodes: Node) -> None:
    if any(part.type == "comment" for node in nodes for part in descendants(node)):
        raise Unsafe


def _moved(lines: bytes, old: bytes, new: bytes) -> bytes:
    if _DEFINITION.search(lines):
        raise Unsafe  # Formatters disagree about the blank lines around it.
    return reindent(lines, old, new)


class Writer:
    """Writes at the indentation of one statement. Raises Unsafe on any layout in doubt."""

    def __init__(self, function: PyFunction, statement: Node) -> None:
        self.function = function
        self.source = function.document.source
        if not starts_line(self.source, statement):
            raise Unsafe
        if self.source.endswith(b"\\\n", 0, line_start(self.source, statement.start_byte)):
            raise Unsafe  # It only seems to start a line.
        self.indent = indent_at(self.source, statement.start_byte)
        self.inner = self.indent + self._step(statement)

    def _step(self, statement: Node) -> bytes:
        """One level of indentation, as the statement's own block or the enclosing one has it."""
        if statement.type in ("if_statement", "try_statement"):
            own = indent_at(self.source, statements(statement)[0].start_byte)
            if own != self.indent and own.startswith(self.indent):
                return own[len(self.indent) :]
        block = statement.parent
        header = block.parent if block else None
        outer = indent_at(self.source, header.start_byte) if header else b""
        if outer == self.indent or not self.indent.startswith(outer):
            raise Unsafe
        return self.indent[len(outer) :]

    def line(self, text: bytes, *, inner: bool = False) -> bytes:
        return (self.inner if inner else self.indent) + text + b"\n"

    def expression(self, node: Node) -> bytes:
        """An expression on one line, with parentheses only if it cannot do without."""
        node = bare(node)
        text = self.function.document.text(node)
        if b"\n" in text:
            raise Unsafe
        return b"(" + text + b")" if node.type in ("named_expression", "yield") else text

    def choice(self, choice: Choice) -> bytes:
        refuse_static(self.function, choice.condition)
        return b"%s if %s else %s" % tuple(map(self.expression, choice))

    def end(self, last: Node) -> int:
        """The end of a statement's last line, and of the comments indented under it."""
        end = last_token_end(last)
        if rest_of_line(self.source, end).lstrip(b"; \t")[:1] not in (b"", b"#"):
            raise Unsafe
        end = line_end(self.source, end)
        trailing = re.compile(rb"(?:[ \t]*\n)*%s[ \t]+#.*\n" % re.escape(self.indent))
        while comment := trailing.match(self.source, end):
            end = comment.end()
        return end

    def header_end(self, clause: Node) -> int:
        return next(part for part in clause.children if part.type == ":").end_byte

    def suite(self, clause: Node, *, inner: bool) -> bytes:
        """The lines of a clause's block, indented as a block (`inner`) or as its header."""
        body = statements(clause)
        target = self.inner if inner else self.indent
        start, end = self.header_end(clause), self.end(body[-1])
        if not starts_line(self.source, body[0]):
            return target + self.source[body[0].start_byte : end]
        if rest_of_line(self.source, start):
            raise Unsafe  # A comment on the header is about the header.
        lines = self.source[line_end(self.source, start) : end]
        lines = re.sub(rb"\A(?:[ \t]*\n)+", b"", lines)
        return _moved(lines, indent_at(self.source, body[0].start_byte), target)

    def following(self, statement: Node, last: Node, *, inner: bool) -> bytes:
        """The lines after `statement` up to the end of `last`, without leading blank lines."""
        lines = self.source[self.end(statement) : self.end(last)]
        lines = re.sub(rb"\A(?:[ \t]*\n)+", b"", lines)
        return _moved(lines, self.indent, self.inner if inner else self.indent)

    def gap(self, statement: Node) -> bytes:
        """The blank lines after a statement."""
        blank = re.compile(rb"(?:[ \t]*\n)*").match(self.source, self.end(statement))
        return blank[0] if blank else b""

    @property
    def spacing(self) -> bytes:
        """A blank line, if this function sets its blocks apart with them."""
        code = self.source[self.function.start : self.function.end].rpartition(b'"""')[2]
        return b"\n" if b"\n\n" in code.strip() else b""

    def replace(self, first: Node, last: Node, lines: bytes) -> list[Edit]:
        """Put whole lines in place of the statements from `first` to `last`."""
        start, end = line_start(self.source, first.start_byte), self.end(last)
        if not starts_line(self.source, first):
            raise Unsafe
        if self.source.count(b"#", start, end) != lines.count(b"#"):
            raise Unsafe  # A comment would be lost.
        return [Edit(start, end, lines)]

    def refuse_ordered_comments(self, first: Node, last: Node) -> None:
        """Comments in or just above the statements may speak of their order, or of the first."""
        above = comments_above(self.source, first)
        within = self.source[first.start_byte : self.end(last)]
        if _CASE_WORDS.search(above) or _ORDER_WORDS.search(above + within):
            raise Unsafe


def refuse_static(function: PyFunction, condition: Node) -> None:
    """Type checkers skip code for another platform only behind the usual spelling of the test."""
    if _READ_BY_TYPE_CHECKERS.intersection(function.document.words(*condition.byte_range)):
        raise Unsafe
