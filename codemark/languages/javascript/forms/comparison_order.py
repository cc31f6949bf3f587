"""`items[i] > best` ↔ `best < items[i]`. A constant never moves to the left."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import (
    LOOPS,
    LOOSE_CASTS,
    bare,
    holder,
    operands,
    operator,
)
from codemark.languages.javascript.values import EQUALITY, LOGICAL, RELATIONAL, commute
from codemark.languages.javascript.writing import exchanged
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child, parts

_MIRRORED = {"<": b">", ">": b"<", "<=": b">=", ">=": b"<="}
_PATHS = {
    "member_expression": "object",
    "subscript_expression": "object",
    "call_expression": "function",
}


def _is_variable(function: JsFunction, node: Node) -> bool:
    """Whether it starts from a local or from `this`. Anything else may be a constant."""
    node = bare(node)
    while node.type in _PATHS:
        node = bare(child(node, _PATHS[node.type]))
    return node.type == "this" or function.scopes.local(node) is not None


def _bounds_something(node: Node) -> bool:
    """`i < n` in the head of a loop, and `low <= x && x < high`, have one natural order."""
    parent, _ = holder(node)
    while operator(parent) in LOGICAL:
        if all(operator(bare(side)) in RELATIONAL for side in operands(parent)):
            return True
        parent, _ = holder(parent)
    return parent.type in LOOPS


def _has_angled_sibling(node: Node) -> bool:
    """To TypeScript, `f(a < b, c > (d))` holds a call with type arguments."""
    listed = node.parent
    if listed is None or listed.type not in ("arguments", "array", "sequence_expression"):
        return False
    return any(part != node and operator(part) in ("<", ">") for part in parts(listed))


def find(function: JsFunction, node: Node) -> Form | None:
    sign = operator(node)
    if sign not in EQUALITY and sign not in RELATIONAL:
        return None
    left, right = operands(node)
    if not _is_variable(function, right) or not _is_variable(function, left):
        return None
    if not commute(function, left, right, converted=sign in RELATIONAL):
        return None
    first, second = function.rank(left), function.rank(right)
    if first == second or (sign in RELATIONAL and _bounds_something(node)):
        return None

    def flip(style: Style) -> list[Edit]:
        if sign in RELATIONAL and function.typed:
            if left.type in LOOSE_CASTS or _has_angled_sibling(node):
                raise Unsafe
        mirrored = replace(child(node, "operator"), _MIRRORED.get(sign, sign.encode()))
        return [mirrored, *exchanged(function, left, right)]

    return Form(function.place("comparison", node), first < second, flip)


RULE = Rule("comparison-order", 2.0, find, expressions=("binary_expression",))
