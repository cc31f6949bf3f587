"""Lift statements out of Python text with their comments, and set them down elsewhere."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.carriers.sites import Edit, Unsafe
from codemark.languages.layout import (
    indent_at,
    line_end,
    line_start,
    reindent,
    rest_of_line,
    starts_line,
)
from codemark.languages.python.syntax import PyFunction, statements
from codemark.languages.trees import bare, child, descendants, parts

_ORDER_WORDS = re.compile(
    rb"#.*\b(otherwise|else|above|below|first|then|next|fall(s|ing)? ?(back|through)|if not"
    rb"|remaining|finally|now)\b",
    re.IGNORECASE,
)
_LOOSE = ("conditional_expression", "lambda", "named_expression", "yield", "expression_list")


def last_token_end(node: Node) -> int:
    """Where a statement ends, not counting comments that trail its last block."""
    while inner := [part for part in node.children if not part.is_extra]:
        if node.type == "string":
            break
        node = inner[-1]
    return node.end_byte


class Writer:
    """Writes at the indentation of one statement. Raises Unsafe on any layout in doubt."""

    def __init__(self, function: PyFunction, statement: Node) -> None:
        self.function = function
        self.source = function.document.source
        if not starts_line(self.source, statement):
            raise Unsafe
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

    def expression(self, node: Node, *, tight: bool = False) -> bytes:
        """An expression on one line. `tight` adds the parentheses that an operand needs."""
        node = bare(node)
        text = self.function.document.text(node)
        if b"\n" in text:
            raise Unsafe
        needs_parentheses = node.type in _LOOSE if tight else node.type == "named_expression"
        return b"(" + text + b")" if needs_parentheses else text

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
        return reindent(lines, indent_at(self.source, body[0].start_byte), target)

    def following(self, statement: Node, last: Node, *, inner: bool) -> bytes:
        """The lines after `statement` up to the end of `last`, without leading blank lines."""
        lines = self.source[self.end(statement) : self.end(last)]
        lines = re.sub(rb"\A(?:[ \t]*\n)+", b"", lines)
        return reindent(lines, self.indent, self.inner if inner else self.indent)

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
        """Comments in or just above the statements may speak of their order."""
        start = line_start(self.source, first.start_byte)
        while start and rest_of_line(self.source, line_start(self.source, start - 1))[:1] == b"#":
            start = line_start(self.source, start - 1)
        if _ORDER_WORDS.search(self.source, start, self.end(last)):
            raise Unsafe


def first_bindings(function: PyFunction, block: list[Node], before: int) -> set[bytes]:
    """Variables that the block assigns, and that nothing before that offset mentions.

    A type checker takes their type from whichever assignment comes first.
    """
    document = function.document
    names: set[bytes] = set()
    for statement in block:
        for node in descendants(statement, ("call", "return_statement", "raise_statement")):
            if node.type in ("assignment", "for_statement"):
                target = child(node, "left")
                for leaf in [target] if target.type == "attribute" else descendants(target):
                    if leaf.type == "attribute" or leaf.type == "identifier":
                        names.add(document.text(leaf))
            elif node.type in ("function_definition", "class_definition", "as_pattern_target"):
                names.add(document.text(parts(node)[0]))
    return {name for name in names if not function.mentions(name, end=before)}


def declare_the_same(function: PyFunction, first: list[Node], second: list[Node]) -> bool:
    """Whether swapping two blocks would change the type that a checker infers for a name."""
    start = first[0].start_byte
    return function.typed and bool(
        first_bindings(function, first, start) & first_bindings(function, second, start)
    )


def refuse_lone_nested_if(statement: Node, replaced: int) -> None:
    """For a flip that turns so many statements into one `if`: linters flag an `if` alone in one."""
    block = statement.parent
    in_an_if = block and block.parent and block.parent.type in ("if_statement", "elif_clause")
    if block and in_an_if and len(parts(block)) == replaced:
        raise Unsafe
