"""`if c: A else: B` ↔ `if not c: B else: A`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.python.conditions import checks_a_type, is_negative, negated
from codemark.languages.python.inference import declare_the_same, refuse_exchange
from codemark.languages.python.shapes import IF_ELSE
from codemark.languages.python.syntax import Branch, Spot
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule

_WIDEST = 600


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node, else_clause = spot.function, spot.node, branch.else_clause
    if else_clause is None:
        return None
    negative = is_negative(function, branch.condition)
    if negative is None or function.document.width(node) > _WIDEST:
        return None
    for block in (branch.body, branch.orelse):
        if len(block) == 1 and block[0].type in ("if_statement", "pass_statement"):
            return None
    if checks_a_type(function, branch.condition, branch.body, branch.orelse):
        return None
    if declare_the_same(function, branch.body, branch.orelse):
        return None

    def flip(style: Style) -> list[Edit]:
        refuse_exchange(function, branch.body, branch.orelse)
        writer = Writer(function, node)
        writer.refuse_ordered_comments(node, node)
        lines = (
            writer.line(b"if " + negated(function, branch.condition, style) + b":")
            + writer.suite(else_clause, inner=True)
            + writer.line(b"else:")
            + writer.suite(node, inner=True)
        )
        return writer.replace(node, node, lines)

    anchors = function.document.anchors
    context = function.context("order", anchors(branch.condition), node)
    return Form(context, negative, flip)


RULE = Rule("branch-order", 3.0, find, statements=(IF_ELSE,), usual=0.14)
