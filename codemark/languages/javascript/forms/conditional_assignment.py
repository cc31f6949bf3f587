"""`if (c) x = a; else x = b;` ↔ `x = c ? a : b;`, for a local variable."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.choices import Choice
from codemark.languages.javascript.functions import Branch, Spot, first_value
from codemark.languages.javascript.syntax import assignment
from codemark.languages.javascript.values import known_local, starts_an_evolving_array
from codemark.languages.javascript.writing import Writer
from codemark.languages.rules import Form, Rule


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


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    if not (found := _choice(spot)):
        return None
    name, choice = found
    if not (local := known_local(function, name)) or not choice.reads_well_both_ways(function):
        return None

    if name.text in (choice.first.text, choice.second.text):
        return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node, style)
        target = writer.text(name) + b" = "
        if function.is_checked(style) and starts_an_evolving_array(local, *choice[1:]):
            raise Unsafe
        if spot.branch:
            return writer.replace(node, node, target + choice.expression(writer) + writer.end)
        declared = local.declaration.holder.child_by_field_name("type") or first_value(local)
        if choice.is_cast(node) or (function.typed and choice.may_smuggle_null(declared)):
            raise Unsafe
        condition, first, second = map(writer.unwrapped, choice)
        text = writer.head(condition) + writer.block(target + first + writer.end)
        text += writer.otherwise(braced=True) + writer.block(target + second + writer.end)
        return writer.replace(node, node, text)

    return Form(choice.context(function, "assign"), spot.branch is None, flip)


RULE = Rule(
    "conditional-assignment",
    3.0,
    find,
    statements=("if_statement", "expression_statement"),
    usual=0.65,
)
