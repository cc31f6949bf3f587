"""`return a if c else b` ↔ `if c: return a`, `return b`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.python.choices import Choice
from codemark.languages.python.endings import continues_a_dispatch, other_ending
from codemark.languages.python.shapes import GUARD, IF_ELSE
from codemark.languages.python.syntax import Branch, Spot, returned
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule


def find(spot: Spot) -> Form | None:
    function, node, last = spot.function, spot.node, spot.node
    branch: Branch | None = spot.branch
    if branch:
        if len(branch.body) != 1 or len(rest := other_ending(spot)) != 1:
            return None
        then, otherwise = returned(branch.body[0]), returned(rest[0])
        choice = Choice(then, branch.condition, otherwise) if then and otherwise else None
        last = node if branch.else_clause else rest[0]
    else:
        value = returned(node)
        choice = Choice.of(value) if value else None
    if choice is None or not choice.fits_a_line(function, node, 4) or continues_a_dispatch(spot):
        return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node)
        if branch:
            return writer.replace(node, last, writer.line(b"return " + choice.inline(writer)))
        lines = (
            writer.line(b"if " + writer.expression(choice.condition) + b":")
            + writer.line(b"return " + writer.expression(choice.then), inner=True)
            + writer.spacing
            + writer.line(b"return " + writer.expression(choice.otherwise))
        )
        return writer.replace(node, node, lines)

    return Form(function.context("return", choice.anchors(function)), branch is None, flip)


RULE = Rule(
    "conditional-return", 3.0, find, statements=(GUARD, IF_ELSE, "return_statement"), usual=0.36
)
