"""Which conditions have an opposite that is exact, and reads as well."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.python.lexer import is_constant
from codemark.scheme.python.syntax import PyFunction
from codemark.scheme.trees import bare, child, parts

OPPOSITES = {"is": "is not", "in": "not in", "==": "!=", "<": ">=", ">": "<="}
NEGATIVE = {negative: positive for positive, negative in OPPOSITES.items()}
_TRUTHY = frozenset({"identifier", "attribute", "call", "subscript", "named_expression"})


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
    return operator.type in NEGATIVE if exact else None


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


def checks_a_type(function: PyFunction, condition: Node, *blocks: list[Node]) -> bool:
    """Whether a type test leads to an exception, which linters judge by the test's branch."""
    words = function.document.words(condition.start_byte, condition.end_byte)
    return bool({b"isinstance", b"issubclass", b"callable"}.intersection(words)) and any(
        block[-1].type == "raise_statement"
        and b"TypeError" not in function.document.text(block[-1])
        for block in blocks
    )
