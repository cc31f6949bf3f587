"""`!a && !b` ↔ `!(a || b)`, and `!a || !b` ↔ `!(a && b)`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.javascript.conditions import SIMPLE, negated_operand
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import LOOSE_CASTS, bare, holder, operands, operator
from codemark.languages.rules import Form, Rule

_DUAL = {"&&": b"||", "||": b"&&"}


def find(function: JsFunction, node: Node) -> Form | None:
    if operator(node) not in _DUAL:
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

    def flip(style: Style) -> list[Edit]:
        if whole.start_point.row != whole.end_point.row or LOOSE_CASTS & {s.type for s in sides}:
            raise Unsafe
        left, right = map(function.document.text, negated or sides)
        shape = b"!(%s %s %s)" if negated else b"!%s %s !%s"
        return [replace(whole, shape % (left, _DUAL[operator(node)], right))]

    return Form(function.place("de morgan", node), not negated, flip)


RULE = Rule("de-morgan", 2.0, find, expressions=("binary_expression",), usual=0.05)
