"""Flips of the JavaScript forms that concern the order of two things that commute."""

from __future__ import annotations

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, replace
from codemark.languages.javascript import habits
from codemark.languages.javascript.inference import is_surely_primitive, may_be_unset
from codemark.languages.javascript.writing import exchanged
from codemark.languages.layout import rest_of_line
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.syntax import LOOSE_CASTS, bare, operands, operator
from codemark.scheme.javascript.values import RELATIONAL
from codemark.scheme.trees import adjacent, child, parts, starts_line

_NULLISH = ("null", "undefined")
_MIRRORED = {"<": b">", ">": b"<", "<=": b">=", ">=": b"<="}


def statement_order(function: JsFunction, node: Node, style: Style, following: Node) -> list[Edit]:
    document = function.document
    source = document.source
    if not starts_line(source, node) or not starts_line(source, following):
        raise Unsafe
    if not adjacent(node, following) or rest_of_line(source, following.end_byte):
        raise Unsafe
    return exchanged(function, node, following)


def case_order(function: JsFunction, node: Node, style: Style, strings: list[Node]) -> list[Edit]:
    if b"/" in rest_of_line(function.document.source, strings[1].end_byte):
        raise Unsafe
    return exchanged(function, strings[0], strings[1])


def _has_angled_sibling(node: Node) -> bool:
    """To TypeScript, `f(a < b, c > (d))` holds a call with type arguments."""
    listed = node.parent
    if listed is None or listed.type not in ("arguments", "array", "sequence_expression"):
        return False
    return any(part != node and operator(part) in ("<", ">") for part in parts(listed))


def _commuted(
    function: JsFunction, style: Style, first: Node, second: Node, *, converted: bool = True
) -> list[Edit]:
    if may_be_unset(function, first) or may_be_unset(function, second):
        raise Unsafe
    if converted and habits.CONVERTS in style.habits:
        if not is_surely_primitive(function, first) and not is_surely_primitive(function, second):
            raise Unsafe
    return exchanged(function, first, second)


def comparison_order(
    function: JsFunction, node: Node, style: Style, sign: str, left: Node, right: Node
) -> list[Edit]:
    if sign in RELATIONAL and function.typed:
        if left.type in LOOSE_CASTS or _has_angled_sibling(node):
            raise Unsafe
    mirrored = replace(child(node, "operator"), _MIRRORED.get(sign, sign.encode()))
    return [mirrored, *_commuted(function, style, left, right, converted=sign in RELATIONAL)]


def extremum_order(function: JsFunction, node: Node, style: Style, given: list[Node]) -> list[Edit]:
    return _commuted(function, style, given[0], given[1])


def factor_order(
    function: JsFunction, node: Node, style: Style, left: Node, right: Node
) -> list[Edit]:
    if left.type in LOOSE_CASTS:
        raise Unsafe
    return _commuted(function, style, left, right)


def operand_order(
    function: JsFunction, node: Node, style: Style, right: Node, left: Node
) -> list[Edit]:
    for test in map(bare, (left, right)) if habits.CONVERTS in style.habits else ():
        if operator(test) in ("==", "!=") and bare(operands(test)[1]).type not in _NULLISH:
            if not all(is_surely_primitive(function, side) for side in operands(test)):
                raise Unsafe
    return _commuted(function, style, left, right, converted=False)
