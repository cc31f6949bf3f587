"""`x = a if c else b` ↔ `if c: x = a else: x = b`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style
from codemark.languages.python.choices import Choice
from codemark.languages.python.inference import refuse_two_types
from codemark.languages.python.shapes import ASSIGNMENT, IF_ELSE
from codemark.languages.python.syntax import Branch, PyFunction, Spot, assignment, is_name
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare


def _keeps_its_type(function: PyFunction, target: Node, choice: Choice, start: int) -> bool:
    """A type checker infers a new variable's type from the first branch alone."""
    if not function.typed:
        return True
    if bare(choice.then).type == bare(choice.otherwise).type in ("string", "integer"):
        return True
    return function.mentions(function.document.text(target), end=start) > 0


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    text = function.document.text
    branch: Branch | None = spot.branch
    if branch:
        if len(branch.body) != 1 or len(branch.orelse) != 1:
            return None
        first, second = assignment(branch.body[0]), assignment(branch.orelse[0])
        if not first or not second or text(first[0]) != text(second[0]):
            return None
        target, choice = first[0], Choice(first[1], branch.condition, second[1])
    elif (assigned := assignment(node)) and (inline := Choice.of(assigned[1])):
        target, choice = assigned[0], inline
    else:
        return None
    if not is_name(target) or not choice.fits_a_line(
        function, node, function.document.width(target)
    ):
        return None
    if text(target) in (text(bare(choice.then)), text(bare(choice.otherwise))):
        return None  # That is the default-value rule's.
    if not _keeps_its_type(function, target, choice, node.start_byte):
        return None

    def flip(style: Style) -> list[Edit]:
        writer, lead = Writer(function, node), text(target) + b" = "
        if branch:
            return writer.replace(node, node, writer.line(lead + choice.inline(writer)))
        refuse_two_types(function, target, choice.then, choice.otherwise)
        lines = (
            writer.line(b"if " + writer.expression(choice.condition) + b":")
            + writer.line(lead + writer.expression(choice.then), inner=True)
            + writer.line(b"else:")
            + writer.line(lead + writer.expression(choice.otherwise), inner=True)
        )
        return writer.replace(node, node, lines)

    return Form(function.context("assign", choice.anchors(function)), branch is None, flip)


RULE = Rule(
    "conditional-assignment",
    3.0,
    find,
    statements=(IF_ELSE, ASSIGNMENT),
    usual=0.73,
)
