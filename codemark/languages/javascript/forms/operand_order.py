"""`a === null || b === 0` ↔ the other way round, for tests that run no code."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.conditions import is_tested
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import bare, holder, operands, operator
from codemark.languages.javascript.values import is_harmless_test, known_local, may_be_unset
from codemark.languages.javascript.writing import exchanged
from codemark.languages.rules import Form, Rule


def find(function: JsFunction, node: Node) -> Form | None:
    if operator(node) not in ("&&", "||"):
        return None
    left, right = operands(node)
    for side in (left, right):
        if not is_harmless_test(function, side):
            if not known_local(function, side) or not is_tested(node):
                return None
    # `x && x !== y` is read as a guard and its test, and `n === 1 || n === 2 || …` as a list.
    mentioned = function.scopes.mentioned
    if mentioned(left) & mentioned(right):
        if bare(left).type != bare(right).type or operator(holder(node)[0]) == operator(node):
            return None
    first, second = function.rank(left), function.rank(right)
    if first == second:
        return None

    def flip(style: Style) -> list[Edit]:
        if may_be_unset(function, right):
            raise Unsafe
        return exchanged(function, left, right)

    return Form(function.place("tests", node), first < second, flip)


RULE = Rule("operand-order", 1.0, find, expressions=("binary_expression",))
