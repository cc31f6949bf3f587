"""JavaScript's form sites that concern branches and early exits."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.javascript.conditions import is_negative
from codemark.scheme.javascript.functions import Branch, Spot, is_guard
from codemark.scheme.javascript.syntax import DECLARATIONS, EXITS, returned
from codemark.scheme.rules import Form
from codemark.scheme.trees import parts

_BRANCH_ORDER_WIDEST = 500
_ELSE_AFTER_EXIT_LONGEST = 3
SKIPS = {"loop": b"continue", "function": b"return"}
_GUARD_CLAUSE_LONGEST = 8


def branch_order(spot: Spot) -> Form | None:
    """`if (c) A else B` ↔ `if (!c) B else A`."""
    branch: Branch = spot.branch
    function, alternative = spot.function, branch.alternative
    if alternative is None or (negative := is_negative(branch.condition)) is None:
        return None
    for arm in (branch.body, branch.orelse):
        if not arm or (len(arm) == 1 and arm[0].type == "if_statement"):
            return None
    if function.document.width(spot.node) > _BRANCH_ORDER_WIDEST:
        return None
    context = function.place("order", branch.condition, branch.consequence, alternative)
    return Form(context, negative, (branch, alternative))


def else_after_exit(spot: Spot) -> Form | None:
    """`if (c) { return a; } else { return b; }` ↔ `if (c) { return a; } return b;`."""
    branch: Branch = spot.branch
    function = spot.function
    following = len(spot.block) - spot.index - 1
    if not branch.exits or following > (0 if branch.alternative else _ELSE_AFTER_EXIT_LONGEST):
        return None
    rest = branch.orelse if branch.alternative else spot.rest
    if not 0 < len(rest) <= _ELSE_AFTER_EXIT_LONGEST or is_guard(spot.neighbour(-1)):
        return None
    # An early exit from a longer path is a guard, and reads better without `else`.
    if not returned(branch.body[-1]) or not returned(rest[-1]) or len(rest) > len(branch.body) + 1:
        return None
    if any(step.type not in (*DECLARATIONS, "expression_statement") for step in rest[:-1]):
        return None
    if function.document.width(rest[0], rest[-1]) > 160:
        return None
    context = function.place("else", branch.condition, *branch.body, *rest)
    return Form(context, branch.alternative is not None, (branch, rest))


def else_if_after_exit(spot: Spot) -> Form | None:
    """`if (a) { return x; } else if (b) { return y; }` ↔ two guards, one after the other."""
    branch: Branch = spot.branch
    function = spot.function
    second = branch.alternative or spot.neighbour(1)
    if second is None or not branch.exits or not is_guard(second):
        return None
    # In a longer run of guards, one `else` would be the odd one out.
    if is_guard(spot.neighbour(-1)) or is_guard(spot.neighbour(1 if branch.alternative else 2)):
        return None
    other = Branch.of(second)
    if branch.body[-1].type != other.body[-1].type or len(branch.body) + len(other.body) > 4:
        return None
    if not function.scopes.mentioned(branch.condition) & function.scopes.mentioned(other.condition):
        return None
    context = function.place("else if", branch.condition, other.condition)
    return Form(context, branch.alternative is not None, (branch, second))


def _guarded(spot: Spot) -> list[Node]:
    """The statements that run only if the test allows."""
    branch: Branch = spot.branch
    if (
        spot.owner not in SKIPS
        or branch.alternative
        or len(spot.block) - spot.index > _GUARD_CLAUSE_LONGEST + 1
    ):
        return []
    if not spot.rest:
        return branch.body
    only = branch.body[0] if len(branch.body) == 1 else None
    is_bare_exit = only is not None and only.type == f"{SKIPS[spot.owner].decode()}_statement"
    return spot.rest if only and is_bare_exit and not parts(only) else []


def guard_clause(spot: Spot) -> Form | None:
    """A last `if (c) { … }` ↔ `if (!c) continue; …`, or `return` at the end of a function."""
    branch: Branch = spot.branch
    function = spot.function
    steps = _guarded(spot)
    if not 2 <= len(steps) <= _GUARD_CLAUSE_LONGEST or is_negative(branch.condition) is None:
        return None
    if any(step.type == "if_statement" or step.type in EXITS for step in steps):
        return None
    document = function.document
    if is_guard(spot.neighbour(-1)) or document.width(steps[0], steps[-1]) > 400:
        return None
    if spot.owner == "function":  # A bare `return` must not join those that give a value.
        returns = document.words(function.start, function.end).count(b"return")
        if returns > bool(spot.rest):
            return None
    return Form(
        function.place("guard", branch.condition, *steps), bool(spot.rest), (steps, branch, spot)
    )
