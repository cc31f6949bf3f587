"""`if (c) return a; return b;` ↔ `if (!c) return b; return a;`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.conditions import is_negative, negation
from codemark.languages.javascript.forms.conditional_return import two_returns
from codemark.languages.javascript.functions import Branch, Spot
from codemark.languages.javascript.writing import exchanged, is_introduced
from codemark.languages.rules import Form, Rule

_WIDEST = 55


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function = spot.function
    if branch.alternative or (negative := is_negative(branch.condition)) is None:
        return None
    if not (found := two_returns(spot)):
        return None
    choice, last = found
    if max(map(function.document.width, choice[1:])) > _WIDEST:
        return None

    def flip(style: Style) -> list[Edit]:
        if is_introduced(function, spot.node):
            raise Unsafe  # The comment is about the first exit.
        return [negation(branch.condition), *exchanged(function, branch.body[0], last)]

    return Form(choice.context(function, "order"), negative, flip)


RULE = Rule("exit-order", 3.0, find, statements=("if_statement",), usual=0.19)
