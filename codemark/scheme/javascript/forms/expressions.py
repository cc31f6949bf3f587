"""JavaScript's form sites that concern the spelling of one expression."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.javascript.conditions import SIMPLE, negated_operand
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.syntax import (
    DECLARATIONS,
    LOOSER_THAN_A_CONDITION,
    bare,
    callee_name,
    holder,
    operands,
    operator,
    returned,
    statements,
)
from codemark.scheme.javascript.values import known_local
from codemark.scheme.rules import Form
from codemark.scheme.trees import ancestors, child

_WIDTHS = range(22, 70)
_HOLDERS = ("return_statement", "expression_statement", *DECLARATIONS)
_WANTS = frozenset("every filter find findIndex flatMap map reduce replace some sort".split())
_OPERATORS = ("+", "-", "*", "/", "%")
_COMPOUND_ASSIGNMENT_OPERANDS = SIMPLE | {"number", "string"}
DUAL = {"&&": b"||", "||": b"&&"}


def _statement_ended_by(function: JsFunction, arrow: Node) -> Node | None:
    """The statement, if nothing but closing brackets follows the arrow in it."""
    statement = next((a for a in ancestors(arrow) if a.type in (*_HOLDERS, "arrow_function")), None)
    if statement is None or statement.type == "arrow_function":
        return None
    first, last = function.document.token_range(arrow.end_byte, statement.end_byte)
    tail = function.document.tokens.text[first : min(last, first + 6)]
    return statement if set(tail) <= {b")", b";", b","} else None


def arrow_body(function: JsFunction, node: Node) -> Form | None:
    """`x => f(x)` ↔ `x => { return f(x); }`, for a longer callback that ends its statement."""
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
    return Form(function.place("arrow", value), block, (statement, body, block, value))


def compound_assignment(function: JsFunction, node: Node) -> Form | None:
    """`total += x` ↔ `total = total + x`, for a local variable and a simple operand."""
    name, value = operands(node)
    short = node.type == "augmented_assignment_expression"
    sign = operator(node)[:-1] if short else operator(bare(value))
    if sign not in _OPERATORS or not (local := known_local(function, name)):
        return None
    if not short:
        if bare(value).type != "binary_expression":
            return None
        repeated, value = operands(bare(value))
        if repeated.text != name.text:
            return None
    if bare(value).type not in _COMPOUND_ASSIGNMENT_OPERANDS or function.document.width(value) > 30:
        return None
    # `i += 1` is an idiom of its own.
    if bare(value).text == b"1" or holder(node)[0].type != "expression_statement":
        return None
    return Form(function.place("compound", node), not short, (local, name, value, short, sign))


def de_morgan(function: JsFunction, node: Node) -> Form | None:
    """`!a && !b` ↔ `!(a || b)`, and `!a || !b` ↔ `!(a && b)`."""
    if operator(node) not in DUAL:
        return None
    sides = operands(node)
    negated = [inner for side in sides if (inner := negated_operand(side))]
    if len(negated) == 1 or any(bare(side).type not in SIMPLE for side in negated or sides):
        return None
    parent, _ = holder(node)
    if not negated and not negated_operand(parent):
        return None
    whole = node if negated else parent
    if holder(whole)[0].type in ("binary_expression", "unary_expression"):
        return None
    return Form(function.place("de morgan", node), not negated, (whole, sides, negated))


def increment(function: JsFunction, node: Node) -> Form | None:
    """`i++` ↔ `++i`, where the value is not used."""
    parent, whole = holder(node)
    is_step = parent.type == "for_statement" and parent.child_by_field_name("increment") == whole
    if not is_step and parent.type != "expression_statement":
        return None
    sign, argument = child(node, "operator"), child(node, "argument")
    prefix = sign.start_byte < argument.start_byte
    around = parent.children_by_field_name("condition") if is_step else []
    return Form(
        function.place("step" if is_step else "count", node, *around),
        prefix,
        (sign, argument, prefix),
    )
