"""A last `if (c) { … }` ↔ `if (!c) continue; …`, or `return` at the end of a function."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style
from codemark.languages.javascript.conditions import is_negative
from codemark.languages.javascript.functions import Branch, Spot, is_guard
from codemark.languages.javascript.syntax import EXITS
from codemark.languages.javascript.writing import Writer, refuse_rescoping
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import parts

_EXIT = {"loop": b"continue", "function": b"return"}
_LONGEST = 8


def _guarded(spot: Spot) -> list[Node]:
    """The statements that run only if the test allows."""
    branch: Branch = spot.branch
    if spot.owner not in _EXIT or branch.alternative or len(spot.block) - spot.index > _LONGEST + 1:
        return []
    if not spot.rest:
        return branch.body
    only = branch.body[0] if len(branch.body) == 1 else None
    is_bare_exit = only is not None and only.type == f"{_EXIT[spot.owner].decode()}_statement"
    return spot.rest if only and is_bare_exit and not parts(only) else []


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    steps = _guarded(spot)
    if not 2 <= len(steps) <= _LONGEST or is_negative(branch.condition) is None:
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

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node, style)
        refuse_rescoping(function, steps, node.parent or node)
        head = writer.head(writer.negated(branch.condition))
        if spot.rest:
            lines = writer.lines(steps[0], steps[-1], node.end_byte)
            return writer.replace(node, steps[-1], head + writer.block(lines))
        head += writer.arm(_EXIT[spot.owner] + writer.end)
        return writer.replace(
            node, node, head + writer.newline + writer.contents(branch.consequence)
        )

    return Form(function.place("guard", branch.condition, *steps), bool(spot.rest), flip)


RULE = Rule("guard-clause", 3.0, find, statements=("if_statement",), usual=0.25)
