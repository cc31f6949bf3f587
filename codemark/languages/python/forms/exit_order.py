"""`if c: return A`, `return B` ↔ `if not c: return B`, `return A`, at the end of a block."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.python.conditions import checks_a_type, is_negative, negated
from codemark.languages.python.endings import continues_a_dispatch, other_ending
from codemark.languages.python.inference import declare_the_same, refuse_exchange
from codemark.languages.python.linters import refuse_idle_ending
from codemark.languages.python.shapes import GUARD
from codemark.languages.python.syntax import Branch, Spot, all_simple
from codemark.languages.python.writing import Writer, comments_above
from codemark.languages.rules import Form, Rule

_WIDEST = 160


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if not (rest := other_ending(spot)) or not all_simple(branch.body):
        return None
    negative = is_negative(function, branch.condition)
    document = function.document
    if negative is None or document.width(branch.body[0], branch.body[-1]) > _WIDEST:
        return None
    if continues_a_dispatch(spot) or checks_a_type(function, branch.condition, branch.body, rest):
        return None
    if declare_the_same(function, branch.body, rest):
        return None

    def flip(style: Style) -> list[Edit]:
        if comments_above(document.source, node):
            raise Unsafe  # It is about the early exit.
        refuse_exchange(function, branch.body, rest)
        refuse_idle_ending(spot, branch.body)
        writer = Writer(function, node)
        writer.refuse_ordered_comments(node, rest[-1])
        lines = (
            writer.line(b"if " + negated(function, branch.condition, style) + b":")
            + writer.following(node, rest[-1], inner=True)
            + writer.gap(node)
            + writer.suite(node, inner=False)
        )
        return writer.replace(node, rest[-1], lines)

    context = function.context("order", document.anchors(branch.condition), node, rest[-1])
    return Form(context, negative, flip)


RULE = Rule("exit-order", 3.0, find, statements=(GUARD,), usual=0.37)
