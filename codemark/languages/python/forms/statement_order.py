"""`total = 0`, `size = len(x)` ↔ the other way round. One of the two must be inert."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.layout import adjacent, rest_of_line, starts_line, swap
from codemark.languages.python.initialisers import is_inert, is_new, refuse_captured
from codemark.languages.python.shapes import ASSIGNMENT, COMPUTATION
from codemark.languages.python.syntax import Spot
from codemark.languages.python.writing import comments_above
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child


def _binding(statement: Node | None) -> tuple[Node, Node] | None:
    """`name = value`, annotated or not."""
    if statement is None or statement.type != "expression_statement":
        return None
    node = statement.child(0)
    if node is None or node.type != "assignment" or statement.child_count != 1:
        return None
    name, value = child(node, "left"), node.child_by_field_name("right")
    return (name, value) if value and name.type == "identifier" else None


def _starts_pair(spot: Spot) -> bool:
    """A run of assignments is taken two at a time."""
    index = spot.index
    while index and adjacent(spot.block[index - 1], spot.block[index]):
        if not _binding(spot.block[index - 1]):
            break
        if spot.index - (index := index - 1) > 40:
            return False
    return (spot.index - index) % 2 == 0


def find(spot: Spot) -> Form | None:
    function, node, following = spot.function, spot.node, spot.neighbour(1)
    if spot.guarded or not following or not (first := _binding(node)):
        return None
    if not (second := _binding(following)):
        return None
    inert = [name for name, value in (first, second) if is_inert(value)]
    if not inert or not adjacent(node, following):
        return None
    movable = [name for name in inert if is_new(function, name, node)]
    document = function.document
    if not movable or not _starts_pair(spot):
        return None
    both = document.source[node.start_byte : following.end_byte]
    words = document.words(node.start_byte, following.end_byte)
    if b"{" in both.replace(b"{}", b"") or b"yield" in words:
        return None  # An f-string could use the other variable.
    if any(words.count(document.text(name)) > 1 for name in inert):
        return None
    anchors = document.anchors(first[1]), document.anchors(second[1])
    if anchors[0] == anchors[1]:
        return None

    def flip(style: Style) -> list[Edit]:
        source = document.source
        refuse_captured(function, movable, style)
        for statement in (node, following):
            if not starts_line(source, statement) or rest_of_line(source, statement.end_byte):
                raise Unsafe
        if comments_above(source, node):
            raise Unsafe  # It may be about the first statement alone.
        return swap(source, node, following)

    return Form(function.context("statements", add(*anchors)), anchors[0] < anchors[1], flip)


RULE = Rule("statement-order", 1.0, find, statements=(ASSIGNMENT, COMPUTATION))
