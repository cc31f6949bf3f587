"""Which conditions have an opposite. `a < b` never becomes `a >= b`: both are false for NaN."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.javascript.syntax import bare, holder, operator
from codemark.scheme.trees import child

OPPOSITE = {"===": b"!==", "!==": b"===", "==": b"!=", "!=": b"=="}
SIMPLE = frozenset({"identifier", "member_expression", "subscript_expression", "call_expression"})
_TESTERS = (
    "if_statement",
    "while_statement",
    "do_statement",
    "for_statement",
    "ternary_expression",
)


def negated_operand(node: Node) -> Node | None:
    """`x` in `!x`."""
    node = bare(node)
    is_negation = node.type == "unary_expression" and operator(node) == "!"
    return child(node, "argument") if is_negation else None


def is_negative(condition: Node) -> bool | None:
    """Which way round a condition is written. None if the other way would read badly."""
    node = bare(condition)
    if node.type == "binary_expression":
        return operator(node).startswith("!") if operator(node) in OPPOSITE else None
    if inner := negated_operand(node):
        return True if bare(inner).type in SIMPLE else None
    return False if node.type in SIMPLE else None


def is_tested(node: Node) -> bool:
    """Whether only the truth of the expression matters."""
    parent, whole = holder(node)
    while parent.type == "binary_expression" and operator(parent) in ("&&", "||"):
        parent, whole = holder(parent)
    if parent.type in _TESTERS:
        return parent.child_by_field_name("condition") == whole
    return negated_operand(parent) is not None
