"""`if (c) A else B` ↔ `if (!c) B else A`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.javascript.conditions import is_negative, negation
from codemark.languages.javascript.functions import Branch, Spot
from codemark.languages.javascript.writing import exchanged_arms
from codemark.languages.rules import Form, Rule

_WIDEST = 500


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, alternative = spot.function, branch.alternative
    if alternative is None or (negative := is_negative(branch.condition)) is None:
        return None
    for arm in (branch.body, branch.orelse):
        if not arm or (len(arm) == 1 and arm[0].type == "if_statement"):
            return None
    if function.document.width(spot.node) > _WIDEST:
        return None

    def flip(style: Style) -> list[Edit]:
        return [
            negation(branch.condition),
            *exchanged_arms(function, branch.consequence, alternative),
        ]

    context = function.place("order", branch.condition, branch.consequence, alternative)
    return Form(context, negative, flip)


RULE = Rule("branch-order", 3.0, find, statements=("if_statement",), usual=0.13)
