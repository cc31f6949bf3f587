"""`x = None`, `if c: x = v` ↔ `x = v if c else None`, for an inert default."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.python.choices import Choice
from codemark.languages.python.inference import refuse_two_types
from codemark.languages.python.initialisers import is_inert, is_new, refuse_captured
from codemark.languages.python.shapes import ASSIGNMENT
from codemark.languages.python.syntax import Branch, Spot, assignment
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare, descendants


def find(spot: Spot) -> Form | None:
    function, node, last = spot.function, spot.node, spot.node
    if spot.guarded or not (assigned := assignment(node)):
        return None
    document = function.document
    target, value = assigned
    following = spot.neighbour(1)
    choice = Choice.of(value)
    if choice is None and following and following.type == "if_statement" and is_inert(value):
        branch, last = Branch.of(following), following
        override = assignment(branch.body[0]) if branch.alone and len(branch.body) == 1 else None
        if override and override[0].text == target.text:
            choice = Choice(override[1], branch.condition, value)
    if choice is None or not is_inert(default := bare(choice.otherwise)):
        return None
    if not is_new(function, target, node) or not choice.fits_a_line(function, node, 6):
        return None
    name = document.text(target)
    computed = choice.then, choice.condition
    if any(function.mentions(name, *part.byte_range) for part in computed):
        return None
    if function.typed and default.type not in ("none", bare(choice.then).type):
        return None  # A type checker would take the variable's type from the default.
    if function.typed and spot.owner != "function":
        return None

    def flip(style: Style) -> list[Edit]:
        refuse_captured(function, [target], style)
        for field in (n for part in computed for n in descendants(part) if n.type == "identifier"):
            if field.text == name:
                raise Unsafe  # An f-string is one token, which hides its names.
        writer, lead = Writer(function, node), name + b" = "
        if last != node:
            return writer.replace(node, last, writer.line(lead + choice.inline(writer)))
        if default.type != "none":
            refuse_two_types(function, target, default, choice.then)
        lines = (
            writer.line(lead + writer.expression(default))
            + writer.line(b"if " + writer.expression(choice.condition) + b":")
            + writer.line(lead + writer.expression(choice.then), inner=True)
        )
        return writer.replace(node, node, lines)

    # The same site as the conditional-assignment rule's, with another statement form.
    return Form(function.context("assign", choice.anchors(function)), last == node, flip)


RULE = Rule("overridden-default", 3.0, find, statements=(ASSIGNMENT,), usual=0.84)
