"""`x => f(x)` ↔ `x => { return f(x); }`, for a longer callback that ends its statement."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.javascript import habits
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import (
    DECLARATIONS,
    bare,
    callee_name,
    holder,
    returned,
    statements,
)
from codemark.languages.javascript.writing import LOOSER_THAN_A_CONDITION, Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import ancestors, child

_WIDTHS = range(22, 70)
_HOLDERS = ("return_statement", "expression_statement", *DECLARATIONS)
_WANTS = frozenset("every filter find findIndex flatMap map reduce replace some sort".split())


def _statement_ended_by(function: JsFunction, arrow: Node) -> Node | None:
    """The statement, if nothing but closing brackets follows the arrow in it."""
    statement = next((a for a in ancestors(arrow) if a.type in (*_HOLDERS, "arrow_function")), None)
    if statement is None or statement.type == "arrow_function":
        return None
    first, last = function.document.token_range(arrow.end_byte, statement.end_byte)
    tail = function.document.tokens.text[first : min(last, first + 6)]
    return statement if set(tail) <= {b")", b";", b","} else None


def find(function: JsFunction, node: Node) -> Form | None:
    body = child(node, "body")
    steps = statements(body)
    block = body.type == "statement_block"
    value = (returned(steps[0]) if len(steps) == 1 else None) if block else body
    if value is None or function.document.width(value) not in _WIDTHS:
        return None
    if bare(value).type in LOOSER_THAN_A_CONDITION or bare(value).type.startswith("jsx"):
        return None
    if {b"{", b"=>"} & {*function.document.words(*value.byte_range)}:
        return None
    # Only a callback whose value is wanted reads well with `return`.
    parent, _ = holder(node)
    if parent.type != "arguments" or not parent.parent or callee_name(parent.parent) not in _WANTS:
        return None
    if not (statement := _statement_ended_by(function, node)):
        return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, statement, style)
        if body.start_point.row != statement.start_point.row or habits.BRACE_BELOW in style.habits:
            raise Unsafe
        if body.end_point.row != statement.end_point.row:
            raise Unsafe
        if block:
            return [replace(body, writer.text(value))]
        text = writer.block(b"return " + writer.unwrapped(value) + writer.end)
        return [replace(body, text.lstrip())]

    return Form(function.place("arrow", value), block, flip)


RULE = Rule("arrow-body", 3.0, find, expressions=("arrow_function",), usual=0.21)
