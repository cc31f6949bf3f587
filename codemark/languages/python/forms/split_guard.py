"""`if a or b: continue` ↔ `if a: continue`, `if b: continue`; also for a constant `return`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style
from codemark.languages.python.linters import refuse_lone_nested_if, refuse_mergeable
from codemark.languages.python.shapes import GUARD
from codemark.languages.python.syntax import Branch, PyFunction, Spot
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare, child, parts

_WIDEST = 60
_CONSTANTS = ("none", "true", "false", "integer")
_NOT_AN_OPERAND = ("boolean_operator", "conditional_expression", "named_expression", "lambda")


def _exit(function: PyFunction, node: Node | None) -> bytes | None:
    """The one short statement with which a lone `if` leaves."""
    if node is None or node.type != "if_statement" or node.child_by_field_name("alternative"):
        return None
    first, *others = parts(child(node, "consequence"))
    if others or first.type not in ("continue_statement", "break_statement", "return_statement"):
        return None
    constant = all(value.type in _CONSTANTS for value in parts(first))
    return function.document.text(first) if constant else None


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if (leave := _exit(function, node)) is None:
        return None
    condition, following = bare(branch.condition), spot.neighbour(1)
    merged = condition.type == "boolean_operator" and child(condition, "operator").type == "or"
    if merged:
        tests, last, beyond = parts(condition), node, following
    elif following is not None and _exit(function, following) == leave:
        tests, last = [condition, child(following, "condition")], following
        beyond = spot.neighbour(2)
    else:
        return None
    if leave in (_exit(function, spot.neighbour(-1)), _exit(function, beyond)):
        return None
    document = function.document
    if any(bare(test).type in _NOT_AN_OPERAND for test in tests):
        return None
    if sum(map(document.width, tests)) > _WIDEST:
        return None
    if all(document.text(test).startswith(b"isinstance(") for test in tests):
        return None
    if leave in (b"return True", b"return False") and beyond and beyond.type == "return_statement":
        return None  # Linters would ask for the condition itself to be returned.

    def flip(style: Style) -> list[Edit]:
        if not merged:
            refuse_lone_nested_if(node, 2)
            refuse_mergeable(tests)
        writer = Writer(function, node)
        written = [writer.expression(test) for test in tests]
        guards = [
            writer.line(b"if " + test + b":") + writer.line(leave, inner=True)
            for test in (written if merged else [b" or ".join(written)])
        ]
        return writer.replace(node, last, writer.spacing.join(guards))

    return Form(function.context("split", add(*map(document.anchors, tests))), merged, flip)


RULE = Rule("split-guard", 3.0, find, statements=(GUARD,), usual=0.81)
