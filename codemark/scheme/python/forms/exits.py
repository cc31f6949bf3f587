"""Python's form sites that concern branches and early exits."""

from __future__ import annotations

import itertools

from tree_sitter import Node

from codemark.scheme.document import add
from codemark.scheme.python.conditions import checks_a_type, is_negative
from codemark.scheme.python.declarations import declare_the_same
from codemark.scheme.python.endings import continues_a_dispatch, other_ending
from codemark.scheme.python.syntax import (
    EXITS,
    Branch,
    PyFunction,
    Spot,
    all_simple,
    is_docstring,
    statements,
)
from codemark.scheme.rules import Form
from codemark.scheme.trees import bare, child, parts

_BRANCH_ORDER_WIDEST = 600
_LEAVES = ("return_statement", "raise_statement")
_EXIT_ORDER_WIDEST = 160
_GUARD_CLAUSE_WIDEST = 300
_SKIPS = {"loop": "continue", "function": "return"}
_SPLIT_GUARD_WIDEST = 60
_CONSTANTS = ("none", "true", "false", "integer")
_NOT_AN_OPERAND = ("boolean_operator", "conditional_expression", "named_expression", "lambda")
_TRY_ELSE_WIDEST = 160


def branch_order(spot: Spot) -> Form | None:
    """`if c: A else: B` ↔ `if not c: B else: A`."""
    branch: Branch = spot.branch
    function, node, else_clause = spot.function, spot.node, branch.else_clause
    if else_clause is None:
        return None
    negative = is_negative(function, branch.condition)
    if negative is None or function.document.width(node) > _BRANCH_ORDER_WIDEST:
        return None
    for block in (branch.body, branch.orelse):
        if len(block) == 1 and block[0].type in ("if_statement", "pass_statement"):
            return None
    if checks_a_type(function, branch.condition, branch.body, branch.orelse):
        return None
    if declare_the_same(function, branch.body, branch.orelse):
        return None
    anchors = function.document.anchors
    context = function.context("order", anchors(branch.condition), node)
    return Form(context, negative, (branch, else_clause))


def _is_case(node: Node | None) -> bool:
    if node is None or node.type != "if_statement":
        return False
    if b":=" in (child(node, "condition").text or b""):
        return False  # What an `elif` binds looks as if it might be unbound afterwards.
    return node.child_by_field_name("alternative") is None and statements(node)[-1].type in _LEAVES


def elif_after_exit(spot: Spot) -> Form | None:
    """A run of `if`s that each exit ↔ one `if`/`elif` chain."""
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if branch.body[-1].type not in _LEAVES or _is_case(spot.neighbour(-1)):
        return None
    if branch.elifs:
        arms = [node, *branch.elifs]
        if any(statements(arm)[-1].type not in _LEAVES for arm in arms):
            return None
        if _is_case((branch.orelse or spot.rest or [node])[0]):
            return None
    elif branch.alone and _is_case(spot.neighbour(1)):
        arms = [node, *itertools.takewhile(_is_case, spot.rest)]
    else:
        return None
    document = function.document
    bodies = [(document.anchors(b[0], b[-1]), b[-1].type) for b in map(statements, arms)]
    if any(first == second for first, second in itertools.pairwise(bodies)):
        return None  # Linters would ask for such arms to be merged.
    conditions = [document.anchors(child(arm, "condition")) for arm in arms[:2]]
    context = function.context(
        "elif", add(*conditions), arms[0].children[0], statements(arms[1])[-1]
    )
    return Form(context, bool(branch.elifs), (branch, arms, spot))


def else_after_exit(spot: Spot) -> Form | None:
    """`if c: return A else: return B` ↔ `if c: return A`, `return B`."""
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if not (rest := other_ending(spot)) or continues_a_dispatch(spot):
        return None
    anchors = function.document.anchors
    context = function.context("else", anchors(branch.condition), node, rest[-1])
    return Form(context, branch.else_clause is not None, (branch, spot, rest))


def exit_order(spot: Spot) -> Form | None:
    """`if c: return A`, `return B` ↔ `if not c: return B`, `return A`, at the end of a block."""
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if not (rest := other_ending(spot)) or not all_simple(branch.body):
        return None
    negative = is_negative(function, branch.condition)
    document = function.document
    if negative is None or document.width(branch.body[0], branch.body[-1]) > _EXIT_ORDER_WIDEST:
        return None
    if continues_a_dispatch(spot) or checks_a_type(function, branch.condition, branch.body, rest):
        return None
    if declare_the_same(function, branch.body, rest):
        return None
    context = function.context("order", document.anchors(branch.condition), node, rest[-1])
    return Form(context, negative, (branch, rest, spot))


def guard_clause(spot: Spot) -> Form | None:
    """A last `if c: A` ↔ `if not c: continue` (in a loop; else `return`), then `A`."""
    branch: Branch = spot.branch
    function = spot.function
    if (skip := _SKIPS.get(spot.owner)) is None:
        return None
    nested = spot.index == len(spot.block) - 1
    only = branch.body[0]
    if not nested and (len(branch.body) > 1 or only.type != f"{skip}_statement" or parts(only)):
        return None
    work = branch.body if nested else spot.rest
    if any(statement.type in ("if_statement", "pass_statement") for statement in work):
        return None
    if work[-1].type in EXITS or is_docstring(work[0]):
        return None  # It is a guard already, and reads best as one.
    before = spot.neighbour(-1)
    if before is not None and before.type == "if_statement" and not Branch.of(before).exits:
        return None  # The last of several independent cases should look like the others.
    document = function.document
    if document.width(work[0], work[-1]) > _GUARD_CLAUSE_WIDEST:
        return None
    if is_negative(function, branch.condition) is None:
        return None
    if skip == "return" and not function.returns_nothing:
        return None
    if skip == "return" and function.node and function.typed:
        result = function.node.child_by_field_name("return_type")
        if result is not None and result.text != b"None":
            return None
    anchors = document.anchors
    context = function.context("guard", anchors(branch.condition), work[0], work[-1])
    return Form(context, nested, (branch, nested, skip, work))


def _exit(function: PyFunction, node: Node | None) -> bytes | None:
    """The one short statement with which a lone `if` leaves."""
    if node is None or node.type != "if_statement" or node.child_by_field_name("alternative"):
        return None
    first, *others = parts(child(node, "consequence"))
    if others or first.type not in ("continue_statement", "break_statement", "return_statement"):
        return None
    constant = all(value.type in _CONSTANTS for value in parts(first))
    return function.document.text(first) if constant else None


def split_guard(spot: Spot) -> Form | None:
    """`if a or b: continue` ↔ `if a: continue`, `if b: continue`; also for a constant `return`."""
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
    if sum(map(document.width, tests)) > _SPLIT_GUARD_WIDEST:
        return None
    if all(document.text(test).startswith(b"isinstance(") for test in tests):
        return None
    if leave in (b"return True", b"return False") and beyond and beyond.type == "return_statement":
        return None  # Linters would ask for the condition itself to be returned.
    return Form(
        function.context("split", add(*map(document.anchors, tests))),
        merged,
        (merged, tests, leave, last),
    )


def try_else(spot: Spot) -> Form | None:
    """Statements after a `try` whose handlers all exit ↔ the same in its `else` clause."""
    function, node = spot.function, spot.node
    block, *clauses = parts(node)
    else_clause = clauses.pop() if clauses[-1].type == "else_clause" else None
    for clause in clauses:
        if clause.type != "except_clause" or statements(clause)[-1].type not in EXITS:
            return None
    if parts(block)[-1].type in EXITS or (else_clause and spot.neighbour(1)):
        return None
    document = function.document
    rest = statements(else_clause) if else_clause else spot.rest
    if not 0 < len(rest) <= 3 or not all_simple(rest):
        return None
    if document.width(rest[0], rest[-1]) > _TRY_ELSE_WIDEST:
        return None
    context = function.context("try", document.anchors(block), rest[0])
    return Form(context, else_clause is not None, (else_clause, spot, rest))
