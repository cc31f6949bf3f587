"""Negating a condition, where that is exact and reads as well as the original."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, apply_edits, replace
from codemark.languages.python.habits import CUSTOM_INEQUALITY, REBOUND_BUILTINS
from codemark.languages.python.lexer import is_constant
from codemark.languages.python.syntax import PyFunction
from codemark.languages.python.writing import spaced
from codemark.languages.trees import bare, child, parts

_OPPOSITES = {"is": "is not", "in": "not in", "==": "!=", "<": ">=", ">": "<="}
_NEGATIVE = {negative: positive for positive, negative in _OPPOSITES.items()}
_TRUTHY = frozenset({"identifier", "attribute", "call", "subscript", "named_expression"})
_READ_BY_TYPE_CHECKERS = {b"TYPE_CHECKING", b"version_info", b"platform", b"__debug__"}
_SPELLS_OUT_GET = re.compile(rb"\(?(.+) in (\S+) and \2\[\1\]\)?")


def comparison(node: Node) -> tuple[Node, Node, Node] | None:
    """Left side, operator and right side, if the comparison is not chained."""
    if node.type != "comparison_operator":
        return None
    sides = parts(node)
    return (sides[0], child(node, "operators"), sides[1]) if len(sides) == 2 else None


def _is_fixed(node: Node) -> bool:
    """A literal, or a constant such as `TOKEN_NAME` or `Colour.RED`."""
    if node.type == "unary_operator":
        node = child(node, "argument")
    if node.type == "attribute":
        node = child(node, "attribute")
    name = node.text or b"" if node.type == "identifier" else b""
    return node.type in ("integer", "string") or (name.isupper() and is_constant(name))


def _simple_polarity(function: PyFunction, node: Node) -> bool | None:
    node = bare(node)
    if node.type in _TRUTHY:
        return False
    if node.type == "not_operator":
        return True if bare(child(node, "argument")).type in _TRUTHY else None
    if not (compared := comparison(node)):
        return None
    left, operator, right = compared
    if operator.type in ("==", "!="):
        # Between two objects, `!=` is a method of its own. Against a constant it can differ from
        # `not ==` only through a hand-written method, which the flip looks out for.
        exact = any(_is_fixed(side) or function.is_integer(side) for side in (left, right))
    elif operator.type in ("<", ">", "<=", ">="):
        exact = function.is_integer(left) and function.is_integer(right)  # NaN, sets
    else:
        exact = operator.type != "<>"
    return operator.type in _NEGATIVE if exact else None


def is_negative(function: PyFunction, condition: Node) -> bool | None:
    """Which of a condition's two polarities this is, or None if it is not to be negated."""
    node = bare(condition)
    if node.type != "boolean_operator":
        return _simple_polarity(function, node)
    sides = [bare(side) for side in parts(node)]
    if any(_simple_polarity(function, side) is None for side in sides):
        return None
    if not any(side.type == "comparison_operator" for side in sides):
        return None  # `not a or not b` is harder to read than `a and b`.
    return child(node, "operator").type == "or"


def _negation(function: PyFunction, outer: Node, style: Style) -> list[Edit]:
    node = bare(outer)
    text = function.document.text
    if node.type == "boolean_operator":
        operator = child(node, "operator")
        edits = [replace(operator, b"and" if operator.type == "or" else b"or")]
        return edits + [edit for side in parts(node) for edit in _negation(function, side, style)]
    if node.type == "not_operator":
        return [replace(node, text(child(node, "argument")))]
    if compared := comparison(node):
        kind = compared[1].type
        if kind in ("==", "!=") and CUSTOM_INEQUALITY in style.habits:
            raise Unsafe
        if kind[0] in "<>" and REBOUND_BUILTINS in style.habits:
            raise Unsafe
        return [replace(compared[1], (_OPPOSITES | _NEGATIVE)[kind].encode())]
    if node.type == "named_expression":
        return [replace(outer, b"not (" + text(node) + b")")]
    return [replace(node, b"not " + text(node))]


def refuse_static(function: PyFunction, condition: Node) -> None:
    """Type checkers skip code for another platform only behind the usual spelling of the test."""
    if _READ_BY_TYPE_CHECKERS.intersection(function.document.words(*condition.byte_range)):
        raise Unsafe


def negated(function: PyFunction, condition: Node, style: Style) -> bytes:
    """The opposite condition, with the original's parentheses and line breaks."""
    refuse_static(function, condition)
    text, start = function.document.text(condition), condition.start_byte
    edits = _negation(function, condition, style)
    shifted = [Edit(edit.start - start, edit.end - start, edit.text) for edit in edits]
    opposite = apply_edits(text, spaced(text, shifted))
    if _SPELLS_OUT_GET.fullmatch(opposite):
        raise Unsafe  # Linters would ask for `dict.get`.
    return opposite


def checks_a_type(function: PyFunction, condition: Node, *blocks: list[Node]) -> bool:
    """Whether a type test leads to an exception, which linters judge by the test's branch."""
    words = function.document.words(condition.start_byte, condition.end_byte)
    return bool({b"isinstance", b"issubclass", b"callable"}.intersection(words)) and any(
        block[-1].type == "raise_statement"
        and b"TypeError" not in function.document.text(block[-1])
        for block in blocks
    )
