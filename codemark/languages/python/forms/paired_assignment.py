"""`low = 0`, `high = 9` ↔ `low, high = 0, 9`, for two inert values of one kind."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style
from codemark.languages.layout import adjacent
from codemark.languages.python.initialisers import is_inert
from codemark.languages.python.shapes import ASSIGNMENT
from codemark.languages.python.syntax import Spot, assignment
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import parts

_WIDEST = 12


def _pairs(statement: Node | None) -> list[tuple[Node, Node]]:
    """The names and inert values that a statement assigns."""
    if not (assigned := assignment(statement)):
        return []
    target, value = assigned
    if target.type == "identifier":
        return [assigned] if is_inert(value) else []
    if target.type != "pattern_list" or value.type != "expression_list":
        return []
    names, values = parts(target), parts(value)
    plain = all(name.type == "identifier" for name in names) and all(map(is_inert, values))
    return list(zip(names, values, strict=True)) if plain and len(names) == len(values) else []


def find(spot: Spot) -> Form | None:
    function, node, last = spot.function, spot.node, spot.node
    if not (pairs := _pairs(node)):
        return None
    joined = len(pairs) == 2
    if not joined:
        following = spot.neighbour(1)
        if following is None or not adjacent(node, following):
            return None
        pairs, last = pairs + _pairs(following), following
    if len(pairs) != 2 or _pairs(spot.neighbour(-1)) or _pairs(spot.neighbour(1 if joined else 2)):
        return None
    document = function.document
    names, values = zip(*pairs, strict=True)
    if values[0].type != values[1].type or names[0].text == names[1].text:
        return None
    if sum(map(document.width, values)) > _WIDEST:
        return None
    if function.typed and values[0].type in ("list", "dictionary", "tuple", "none"):
        return None  # A type checker completes these from later use only if they stand alone.

    def flip(style: Style) -> list[Edit]:
        writer, text = Writer(function, node), document.text
        if joined:
            lines = b"".join(writer.line(text(name) + b" = " + text(to)) for name, to in pairs)
        else:
            lines = writer.line(b"%s, %s = %s, %s" % tuple(map(text, (*names, *values))))
        return writer.replace(node, last, lines)

    return Form(function.context("paired", add(*map(document.anchors, values))), joined, flip)


RULE = Rule("paired-assignment", 2.0, find, statements=(ASSIGNMENT,), usual=0.3)
