"""`if (!x) x = fallback;` ↔ `x = x || fallback;`, for a local variable."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.conditions import negated_operand
from codemark.languages.javascript.functions import Branch, Spot
from codemark.languages.javascript.syntax import assignment, bare, operands, operator, takes_a_name
from codemark.languages.javascript.values import known_local, starts_an_evolving_array
from codemark.languages.javascript.writing import LOOSER_THAN_A_CONDITION, Writer
from codemark.languages.rules import Form, Rule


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


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    if not (found := _default(spot)):
        return None
    name, fallback = found
    local, kind = known_local(function, name), bare(fallback).type
    if not local or local.kind == "const" or function.document.width(fallback) > 40:
        return None
    if takes_a_name(fallback) or kind in LOOSER_THAN_A_CONDITION or kind == "binary_expression":
        return None

    def flip(style: Style) -> list[Edit]:
        if function.is_checked(style) and starts_an_evolving_array(local, fallback):
            raise Unsafe
        writer = Writer(function, node, style)
        target, value = writer.text(name), writer.text(fallback) + writer.end
        if spot.branch:
            return writer.replace(node, node, b"%s = %s || %s" % (target, target, value))
        text = writer.head(b"!" + target) + writer.arm(target + b" = " + value)
        return writer.replace(node, node, text)

    return Form(function.place("default", name, fallback), spot.branch is None, flip)


RULE = Rule(
    "default-value", 2.0, find, statements=("if_statement", "expression_statement"), usual=0.78
)
