"""`if x is None: x = d` ↔ `x = d if x is None else x`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.python.choices import Choice
from codemark.languages.python.conditions import comparison
from codemark.languages.python.initialisers import refuse_shared
from codemark.languages.python.linters import refuse_lone_nested_if
from codemark.languages.python.shapes import ASSIGNMENT, LONE_IF
from codemark.languages.python.syntax import Branch, Spot, assignment
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    text = function.document.text
    branch: Branch | None = spot.branch
    if branch and len(branch.body) != 1:
        return None
    assigned = assignment(branch.body[0] if branch else node)
    if not assigned or assigned[0].type != "identifier":
        return None
    target, value = assigned
    choice = Choice(value, branch.condition, target) if branch else Choice.of(value)
    if choice is None or not (compared := comparison(bare(choice.condition))):
        return None
    tested, operator, other = compared
    if text(tested) != text(target) or other.type != "none":
        return None
    if operator.type == "is not" and not branch:
        choice = Choice(choice.otherwise, choice.condition, choice.then)
    elif operator.type != "is":
        return None
    if text(choice.otherwise) != text(target) or not choice.fits_a_line(function, node, 6):
        return None

    def flip(style: Style) -> list[Edit]:
        refuse_shared(function, text(target))
        writer, name = Writer(function, node), text(target)
        if branch:
            return writer.replace(node, node, writer.line(name + b" = " + choice.inline(writer)))
        refuse_lone_nested_if(node, 1)
        lines = writer.line(b"if " + name + b" is None:")
        lines += writer.line(name + b" = " + writer.expression(choice.then), inner=True)
        return writer.replace(node, node, lines)

    return Form(function.context("default", choice.anchors(function)), branch is None, flip)


RULE = Rule("default-value", 3.0, find, statements=(LONE_IF, ASSIGNMENT), usual=0.15)
