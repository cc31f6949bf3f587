"""A last `if c: A` ↔ `if not c: continue` (in a loop; else `return`), then `A`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.python.conditions import is_negative, negated
from codemark.languages.python.shapes import GUARD, LONE_IF
from codemark.languages.python.syntax import EXITS, Branch, Spot, is_docstring
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import parts

_WIDEST = 300
_SKIPS = {"loop": "continue", "function": "return"}


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if (skip := _SKIPS.get(spot.owner)) is None:
        return None
    nested = spot.index == len(spot.block) - 1
    only = branch.body[0]
    if not nested and (len(branch.body) > 1 or only.type != f"{skip}_statement" or parts(only)):
        return None
    work = branch.body if nested else spot.rest
    if any(statement.type in ("if_statement", "pass_statement") for statement in work):
        return None
    if work[-1].type in EXITS or is_docstring(work[0]):
        return None  # It is a guard already, and reads best as one.
    before = spot.neighbour(-1)
    if before is not None and before.type == "if_statement" and not Branch.of(before).exits:
        return None  # The last of several independent cases should look like the others.
    document = function.document
    if document.width(work[0], work[-1]) > _WIDEST:
        return None
    if is_negative(function, branch.condition) is None:
        return None
    if skip == "return" and not function.returns_nothing:
        return None
    if skip == "return" and function.node and function.typed:
        result = function.node.child_by_field_name("return_type")
        if result is not None and result.text != b"None":
            return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node)
        head = writer.line(b"if " + negated(function, branch.condition, style) + b":")
        if nested:
            guard = head + writer.line(skip.encode(), inner=True) + writer.spacing
            return writer.replace(node, node, guard + writer.suite(node, inner=False))
        return writer.replace(node, work[-1], head + writer.following(node, work[-1], inner=True))

    anchors = document.anchors
    context = function.context("guard", anchors(branch.condition), work[0], work[-1])
    return Form(context, nested, flip)


RULE = Rule("guard-clause", 4.0, find, statements=(GUARD, LONE_IF), usual=0.83)
