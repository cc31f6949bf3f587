"""`if (c) return a; return b;` ↔ `return c ? a : b;`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.choices import Choice
from codemark.languages.javascript.functions import Branch, JsFunction, Spot, is_guard
from codemark.languages.javascript.syntax import function_name, returned
from codemark.languages.javascript.writing import Writer
from codemark.languages.rules import Form, Rule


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


def _infers_past_recursion(function: JsFunction, choice: Choice) -> bool:
    """TypeScript infers a return type despite `return itself(x)`, but not if that is in a `?:`."""
    if function.node is None or function.return_type:
        return False
    name = function_name(function.node).encode()
    return any(n.text == name for arm in choice[1:] for n in function.scopes.names_in(arm))


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    if spot.branch:
        choice, last = two_returns(spot) or (None, node)
    else:
        choice, last = Choice.of(returned(node)), node
    if choice is None or not choice.reads_well_both_ways(function) or is_guard(spot.neighbour(-1)):
        return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node, style)
        if spot.branch:
            if function.is_checked(style) and _infers_past_recursion(function, choice):
                raise Unsafe
            return writer.replace(node, last, b"return " + choice.expression(writer) + writer.end)
        if choice.is_cast(node) or choice.may_smuggle_null(function.return_type):
            raise Unsafe
        condition, first, second = map(writer.unwrapped, choice)
        text = writer.head(condition) + writer.arm(b"return " + first + writer.end)
        return writer.replace(node, last, text + writer.newline + b"return " + second + writer.end)

    return Form(choice.context(function, "return"), spot.branch is None, flip)


RULE = Rule(
    "conditional-return", 3.0, find, statements=("if_statement", "return_statement"), usual=0.68
)
