"""Kinds of statement, finer than the grammar's, so that most rules need not look at most code."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.python.syntax import Branch

GUARD = "an if alone, that exits"
LONE_IF = "any other if alone"
IF_ELSE = "if and else"
IF_CHAIN = "if and elif"
COMPUTATION = "an assignment of a call, a name or the like"
ASSIGNMENT = "any other assignment"

_COMPUTED = frozenset({"call", "attribute", "subscript", "binary_operator", "identifier"})


def of_branch(branch: Branch) -> str:
    if branch.elifs:
        return IF_CHAIN
    return IF_ELSE if branch.else_clause else GUARD if branch.exits else LONE_IF


def of_expression(statement: Node) -> str | None:
    """None for calls, docstrings and other expression statements that assign nothing."""
    inner = statement.child(0)
    if inner is None or inner.type != "assignment":
        return None
    value = inner.child_by_field_name("right")
    return COMPUTATION if value is not None and value.type in _COMPUTED else ASSIGNMENT
