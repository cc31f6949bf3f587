"""`2 * x` ↔ `x * 2`. Only two factors trade places: floating point is not associative."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import LOOSE_CASTS, bare, operands, operator
from codemark.languages.javascript.values import commute, is_literal
from codemark.languages.javascript.writing import exchanged
from codemark.languages.rules import Form, Rule


def find(function: JsFunction, node: Node) -> Form | None:
    if operator(node) != "*":
        return None
    left, right = operands(node)
    if operator(bare(left)) in ("*", "/", "%") or operator(bare(right)) in ("*", "/", "%"):
        return None
    if is_literal(left) and is_literal(right):
        return None
    first, second = function.rank(left), function.rank(right)
    if first == second or not commute(function, left, right, converted=True):
        return None

    def flip(style: Style) -> list[Edit]:
        if left.type in LOOSE_CASTS:
            raise Unsafe
        return exchanged(function, left, right)

    return Form(function.place("factors", node), first < second, flip)


RULE = Rule("factor-order", 1.0, find, expressions=("binary_expression",))
