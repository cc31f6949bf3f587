"""`if not x: x = d` ↔ `x = x or d`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.python.initialisers import refuse_shared
from codemark.languages.python.linters import refuse_lone_nested_if
from codemark.languages.python.shapes import ASSIGNMENT, LONE_IF
from codemark.languages.python.syntax import Branch, Spot, assignment
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare, child, parts

_WIDEST = 40
_OPERANDS = frozenset(
    {"identifier", "attribute", "call", "subscript", "string", "integer", "list", "dictionary"}
    | {"tuple", "none"}
)


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    branch: Branch | None = spot.branch
    if branch and len(branch.body) != 1:
        return None
    assigned = assignment(branch.body[0] if branch else node)
    if not assigned or assigned[0].type != "identifier":
        return None
    target, value = assigned[0], bare(assigned[1])
    if branch and bare(branch.condition).type == "not_operator":
        tested = child(bare(branch.condition), "argument")
    elif not branch and value.type == "boolean_operator" and child(value, "operator").type == "or":
        tested, value = map(bare, parts(value))
    else:
        return None
    document, name = function.document, function.document.text(target)
    if document.text(tested) != name or value.type not in _OPERANDS:
        return None
    if document.width(value) > _WIDEST:
        return None

    def flip(style: Style) -> list[Edit]:
        refuse_shared(function, name)
        writer = Writer(function, node)
        default = writer.expression(value)
        if branch:
            return writer.replace(node, node, writer.line(b"%s = %s or %s" % (name, name, default)))
        refuse_lone_nested_if(node, 1)
        lines = writer.line(b"if not " + name + b":")
        return writer.replace(node, node, lines + writer.line(name + b" = " + default, inner=True))

    return Form(function.context("or", document.anchors(value)), branch is None, flip)


RULE = Rule("or-default", 2.0, find, statements=(LONE_IF, ASSIGNMENT), usual=0.6)
