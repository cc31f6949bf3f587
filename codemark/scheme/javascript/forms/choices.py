"""JavaScript's form sites that concern a choice between two values."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.javascript.choices import Choice
from codemark.scheme.javascript.conditions import is_negative, negated_operand
from codemark.scheme.javascript.functions import Branch, JsFunction, Spot, is_guard
from codemark.scheme.javascript.syntax import (
    LOOSER_THAN_A_CONDITION,
    assignment,
    bare,
    holder,
    operands,
    operator,
    returned,
    takes_a_name,
)
from codemark.scheme.javascript.values import known_local
from codemark.scheme.rules import Form

_CONDITIONAL_ORDER_WIDEST = 160
_EXIT_ORDER_WIDEST = 55


def _choice(spot: Spot) -> tuple[Node, Choice] | None:
    branch: Branch | None = spot.branch
    if branch is None:
        sides = assignment(spot.node)
        choice = Choice.of(sides[1]) if sides else None
        return (sides[0], choice) if sides and choice else None
    if len(branch.body) != 1 or len(branch.orelse) != 1:
        return None
    first, second = assignment(branch.body[0]), assignment(branch.orelse[0])
    if not first or not second or first[0].text != second[0].text:
        return None
    return first[0], Choice(branch.condition, first[1], second[1])


def conditional_assignment(spot: Spot) -> Form | None:
    """`if (c) x = a; else x = b;` ↔ `x = c ? a : b;`, for a local variable."""
    function = spot.function
    if not (found := _choice(spot)):
        return None
    name, choice = found
    if not (local := known_local(function, name)) or not choice.reads_well_both_ways(function):
        return None

    if name.text in (choice.first.text, choice.second.text):
        return None
    return Form(
        choice.context(function, "assign"), spot.branch is None, (name, local, choice, spot)
    )


def two_returns(spot: Spot) -> tuple[Choice, Node] | None:
    """An `if` that chooses between two returns, and the last statement of that choice."""
    branch: Branch = spot.branch
    following = spot.neighbour(1)
    rest = branch.orelse if branch.alternative else [following] if following else []
    if len(branch.body) != 1 or len(rest) != 1:
        return None
    first, second = returned(branch.body[0]), returned(rest[0])
    if first is None or second is None or is_guard(spot.neighbour(-1)):
        return None
    return Choice(branch.condition, first, second), spot.node if branch.alternative else rest[0]


def conditional_return(spot: Spot) -> Form | None:
    """`if (c) return a; return b;` ↔ `return c ? a : b;`."""
    function, node = spot.function, spot.node
    if spot.branch:
        choice, last = two_returns(spot) or (None, node)
    else:
        choice, last = Choice.of(returned(node)), node
    if choice is None or not choice.reads_well_both_ways(function) or is_guard(spot.neighbour(-1)):
        return None
    return Form(choice.context(function, "return"), spot.branch is None, (spot, choice, last))


def _guards_an_arm(function: JsFunction, choice: Choice) -> bool:
    """`user ? user.name : ""` is an idiom, and reads badly the other way round."""
    tested = bare(negated_operand(choice.condition) or choice.condition)
    words = function.document.words
    guard = words(*tested.byte_range)
    return any(words(*bare(arm).byte_range)[: len(guard)] == guard for arm in choice[1:])


def conditional_order(function: JsFunction, node: Node) -> Form | None:
    """`c ? a : b` ↔ `!c ? b : a`."""
    choice = Choice.of(node)
    if choice is None or (negative := is_negative(choice.condition)) is None:
        return None
    # A chain of conditions is read from top to bottom.
    if holder(node)[0].type == "ternary_expression":
        return None
    if any(bare(arm).type in LOOSER_THAN_A_CONDITION for arm in choice[1:]):
        return None
    if function.document.width(node) > _CONDITIONAL_ORDER_WIDEST or _guards_an_arm(
        function, choice
    ):
        return None
    return Form(choice.context(function, "order"), negative, (choice,))


def exit_order(spot: Spot) -> Form | None:
    """`if (c) return a; return b;` ↔ `if (!c) return b; return a;`."""
    branch: Branch = spot.branch
    function = spot.function
    if branch.alternative or (negative := is_negative(branch.condition)) is None:
        return None
    if not (found := two_returns(spot)):
        return None
    choice, last = found
    if max(map(function.document.width, choice[1:])) > _EXIT_ORDER_WIDEST:
        return None
    return Form(choice.context(function, "order"), negative, (spot, branch, last))


def _default(spot: Spot) -> tuple[Node, Node] | None:
    branch: Branch | None = spot.branch
    if branch is None:
        sides = assignment(spot.node)
        if not sides or sides[1].type != "binary_expression" or operator(sides[1]) != "||":
            return None
        tested, fallback = operands(sides[1])
        return (sides[0], fallback) if tested.text == sides[0].text else None
    sides = assignment(branch.body[0]) if len(branch.body) == 1 and not branch.alternative else None
    missing = negated_operand(branch.condition)
    return sides if sides and missing and missing.text == sides[0].text else None


def default_value(spot: Spot) -> Form | None:
    """`if (!x) x = fallback;` ↔ `x = x || fallback;`, for a local variable."""
    function = spot.function
    if not (found := _default(spot)):
        return None
    name, fallback = found
    local, kind = known_local(function, name), bare(fallback).type
    if not local or local.kind == "const" or function.document.width(fallback) > 40:
        return None
    if takes_a_name(fallback) or kind in LOOSER_THAN_A_CONDITION or kind == "binary_expression":
        return None
    return Form(
        function.place("default", name, fallback),
        spot.branch is None,
        (local, fallback, name, spot),
    )
