"""`if c: return A else: return B` ↔ `if c: return A`, `return B`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.python.conditions import checks_a_type
from codemark.languages.python.endings import continues_a_dispatch, other_ending
from codemark.languages.python.linters import refuse_idle_ending
from codemark.languages.python.shapes import GUARD, IF_ELSE
from codemark.languages.python.syntax import Branch, Spot
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if not (rest := other_ending(spot)) or continues_a_dispatch(spot):
        return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node)
        head = writer.line(b"if " + function.document.text(branch.condition) + b":")
        head += writer.suite(node, inner=True)
        if branch.else_clause:
            refuse_idle_ending(spot, rest)
            tail = writer.spacing + writer.suite(branch.else_clause, inner=False)
            return writer.replace(node, node, head + tail)
        if branch.body[-1].type == "raise_statement":
            raise Unsafe  # The main path reads better after a guard than under its `else`.
        if checks_a_type(function, branch.condition, rest):
            raise Unsafe
        tail = writer.line(b"else:") + writer.following(node, rest[-1], inner=True)
        return writer.replace(node, rest[-1], head + tail)

    anchors = function.document.anchors
    context = function.context("else", anchors(branch.condition), node, rest[-1])
    return Form(context, branch.else_clause is not None, flip)


RULE = Rule("else-after-exit", 2.0, find, statements=(GUARD, IF_ELSE), usual=0.23)
