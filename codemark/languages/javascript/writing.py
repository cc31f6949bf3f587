"""New text in the manner of the file: its indentation, braces and semicolons."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, apply_edits, replace
from codemark.languages.javascript import habits
from codemark.languages.javascript.hazards import CONTINUES_A_LINE
from codemark.languages.layout import indent_at, reindent, rest_of_line, swap
from codemark.scheme.javascript.choices import Choice
from codemark.scheme.javascript.conditions import OPPOSITE, negated_operand
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.syntax import (
    DECLARATIONS,
    LOOSE_CASTS,
    LOOSER_THAN_A_CONDITION,
    bare,
    operator,
    statements,
    targets,
)
from codemark.scheme.trees import child, line_start, parts, starts_line

_LEADS_ON = re.compile(rb"[ \t]*+\n?[ \t(?]*+")
_ABOUT_ORDER = re.compile(rb"(?i)\b(otherwise|else|above|below|first|then|fall\w*)\b")


def comments_in(function: JsFunction, start: int, end: int) -> list[bytes]:
    return [c.text or b"" for c in function.scopes.comments if start <= c.start_byte < end]


def is_introduced(function: JsFunction, node: Node) -> bool:
    """Whether a comment directly before the node is about it, and not about the line above."""
    source = function.document.source
    return any(
        _LEADS_ON.fullmatch(source, comment.end_byte, node.start_byte)
        and source[line_start(source, comment.start_byte) : comment.start_byte].strip()[-1:]
        in b"{()?"
        for comment in function.scopes.comments
        if comment.end_byte <= node.start_byte
    )


def exchanged(function: JsFunction, first: Node, second: Node) -> list[Edit]:
    """Swap two expressions or statements that no comment is attached to."""
    source = function.document.source
    if comments_in(function, first.start_byte, second.end_byte):
        raise Unsafe
    tail = rest_of_line(source, second.end_byte)
    if tail.startswith(b"/*"):
        raise Unsafe
    if first.start_point.row != second.end_point.row:
        if is_introduced(function, first) or tail.lstrip(b";,)]} ").startswith((b"//", b"/*")):
            raise Unsafe
    if any(node.start_point.row != node.end_point.row for node in (first, second)):
        if indent_at(source, first.start_byte) != indent_at(source, second.start_byte):
            raise Unsafe
    if (first.text or b"").endswith(b";") != (second.text or b"").endswith(b";"):
        raise Unsafe
    return swap(source, first, second)


def exchanged_arms(function: JsFunction, first: Node, second: Node) -> list[Edit]:
    """Swap two arms of an `if`. Blocks take their comments with them."""
    if first.type != "statement_block" or second.type != "statement_block":
        simple = ("expression_statement", "return_statement", "throw_statement")
        if first.type not in simple or second.type not in simple:
            raise Unsafe
        return exchanged(function, first, second)
    if comments_in(function, first.end_byte, second.start_byte) or _ABOUT_ORDER.search(
        b" ".join(comments_in(function, first.start_byte, second.end_byte))
    ):
        raise Unsafe
    source = function.document.source
    if is_introduced(function, first) or rest_of_line(source, second.end_byte).startswith(b"/"):
        raise Unsafe
    return swap(source, first, second)


def refuse_rescoping(function: JsFunction, moved: list[Node], block: Node) -> None:
    """Statements can change blocks if what they declare is mentioned nowhere else in `block`."""
    source = function.document.source
    outer = block.parent or block  # A body shares a scope with parameters, a case with others.
    start = block.start_byte if outer.type == "program" else outer.start_byte
    end = outer.end_byte if outer.type == "switch_body" else block.end_byte
    elsewhere = source[start : moved[0].start_byte] + source[moved[-1].end_byte : end]
    for node in moved:
        if node.type == "lexical_declaration":
            names = [name for part in parts(node) for name in targets(child(part, "name"))]
            words = b"|".join(re.escape(name.text or b"") for name in names)
            if re.search(rb"(?<![\w$])(?:%s)(?![\w$])" % words, elsewhere):
                raise Unsafe
        elif node.type not in DECLARATIONS and not node.type.endswith("_statement"):
            raise Unsafe
        elif re.match(rb"(?:await )?using ", node.text or b""):
            raise Unsafe  # The TypeScript grammar takes this declaration for an assignment.


class Writer:
    """Writes statements in the place of one that starts its line."""

    def __init__(self, function: JsFunction, node: Node, style: Style) -> None:
        self._function = function
        self._habits = style.habits
        self._source = function.document.source
        self.indent = indent_at(self._source, node.start_byte)
        if not starts_line(self._source, node):
            raise Unsafe
        steps = [h.removeprefix(habits.INDENT) for h in style.habits if h.startswith(habits.INDENT)]
        self._step = steps[0].encode() if steps else b"  "
        self.newline = b"\n" + self.indent
        self.end = b"" if habits.NO_SEMICOLONS in style.habits else b";"

    def text(self, node: Node) -> bytes:
        """An expression that fits on a line."""
        if node.start_point.row != node.end_point.row:
            raise Unsafe
        return self._function.document.text(node)

    def unwrapped(self, node: Node) -> bytes:
        """An expression without the parentheses that its new place does not need."""
        while node.type == "parenthesized_expression":
            if parts(node)[0].type in LOOSER_THAN_A_CONDITION:
                break
            node = parts(node)[0]
        return self.text(node)

    def negated(self, condition: Node) -> bytes:
        start, end, new = negation(condition)
        offset = condition.start_byte
        return apply_edits(self.text(condition), [Edit(start - offset, end - offset, new)])

    def choice(self, choice: Choice) -> bytes:
        return b"%s ? %s : %s" % tuple(map(self.unwrapped, choice))

    def declaring(self, keyword: bytes) -> bytes:
        return b"var " if habits.ONLY_VAR in self._habits else keyword

    def head(self, condition: bytes) -> bytes:
        return (b"if(%s)" if habits.TIGHT_IF in self._habits else b"if (%s)") % condition

    def block(self, lines: bytes) -> bytes:
        """Braces around lines that are indented as this statement is."""
        inner = reindent(self.indent + lines, self.indent, self.indent + self._step)
        opening = self.newline if habits.BRACE_BELOW in self._habits else b" "
        return opening + b"{\n" + inner + self.newline + b"}"

    def arm(self, statement: bytes) -> bytes:
        """What follows the head of an `if` that has this one statement, and no `else`."""
        return b" " + statement if habits.NO_BRACES in self._habits else self.block(statement)

    def otherwise(self, *, braced: bool) -> bytes:
        """`else`, to follow an arm."""
        below = habits.ELSE_BELOW in self._habits or not braced
        return (self.newline if below else b" ") + b"else"

    def lines(self, first: Node, last: Node, since: int) -> bytes:
        """Whole lines from after `since` to the end of `last`, indented as this statement is."""
        source = self._source
        if not starts_line(source, first) or rest_of_line(source, since):
            raise Unsafe
        tail = rest_of_line(source, last.end_byte)
        if tail or re.search(rb"\n\s*;\Z", source[slice(*last.byte_range)]):
            raise Unsafe
        text = source[since : last.end_byte].lstrip(b" \t").lstrip(b"\n")
        return reindent(text, indent_at(source, first.start_byte), self.indent).lstrip()

    def contents(self, block: Node) -> bytes:
        """The inside of an arm, one level further out."""
        body = statements(block)
        if self._source[body[0].start_byte] in CONTINUES_A_LINE:
            raise Unsafe
        if block.type != "statement_block":
            return self.text(block)
        if self._source[body[-1].end_byte : block.end_byte - 1].strip():
            raise Unsafe
        return self.lines(body[0], body[-1], block.start_byte + 1)

    def replace(self, first: Node, last: Node, text: bytes) -> list[Edit]:
        if rest_of_line(self._source, last.end_byte):
            raise Unsafe
        if re.search(rb"\n\s*;\Z", self._source[slice(*last.byte_range)]):
            raise Unsafe  # That semicolon guards the next line.
        return [Edit(first.start_byte, last.end_byte, text)]


def negation(condition: Node) -> Edit:
    """The edit that negates a condition for which `is_negative` has an answer."""
    node = bare(condition)
    if node.type == "binary_expression":
        return replace(child(node, "operator"), OPPOSITE[operator(node)])
    if inner := negated_operand(node):
        return Edit(node.start_byte, inner.start_byte, b"")
    if condition.type in LOOSE_CASTS:
        raise Unsafe
    return Edit(condition.start_byte, condition.start_byte, b"!")
