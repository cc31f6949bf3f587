"""`let total = 0; const size = f(x);` ↔ the other way round. One of the two must be inert."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.functions import JsFunction, Spot
from codemark.languages.javascript.scopes import Local
from codemark.languages.javascript.syntax import DECLARATIONS
from codemark.languages.javascript.values import is_inert
from codemark.languages.javascript.writing import exchanged
from codemark.languages.layout import adjacent, rest_of_line, starts_line
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import ancestors, child, parts


def _declarator(statement: Node | None) -> Node | None:
    """`let name = value`, with one name."""
    found = parts(statement) if statement is not None and statement.type in DECLARATIONS else []
    return found[0] if len(found) == 1 and child(found[0], "name").type == "identifier" else None


def _starts_pair(spot: Spot) -> bool:
    """A run of declarations is taken two at a time."""
    index = spot.index
    while index and _declarator(spot.block[index - 1]):
        if spot.index - (index := index - 1) > 40:
            return False
    return (spot.index - index) % 2 == 0


def _can_move(function: JsFunction, declarator: Node, other: Node) -> bool:
    """Whether nothing can tell if this declaration runs before or after the other."""
    value = declarator.child_by_field_name("value")
    local = function.scopes.local(child(declarator, "name"))
    if local is None or local.name in function.scopes.doubtful or (value and not is_inert(value)):
        return False
    if local in function.scopes.mentioned(other) or local.declaration.holder != declarator:
        return False
    rival = other.child_by_field_name("value")
    if rival is None or is_inert(rival):
        return True
    # A closure that already exists could be called by the other, and a `var` outlives a throw.
    early = (
        n for n in local.occurrences if n.start_byte < declarator.start_byte or _hoisted(n, local)
    )
    if local.captured and any(early):
        return False
    return local.kind != "var" or not any(a.type == "try_statement" for a in ancestors(declarator))


def _hoisted(node: Node, local: Local) -> bool:
    inside = (a for a in ancestors(node) if a.start_byte > local.scope.node.start_byte)
    return local.kind == "var" or any(a.type.endswith("function_declaration") for a in inside)


def find(spot: Spot) -> Form | None:
    function, node, following = spot.function, spot.node, spot.neighbour(1)
    first, second = _declarator(node), _declarator(following)
    if not first or not second or not following or not _starts_pair(spot):
        return None
    document = function.document
    anchors = document.anchors(first), document.anchors(second)
    if anchors[0] == anchors[1] or max(document.width(first), document.width(second)) > 70:
        return None
    if not _can_move(function, first, second) and not _can_move(function, second, first):
        return None

    def flip(style: Style) -> list[Edit]:
        source = document.source
        if not starts_line(source, node) or not starts_line(source, following):
            raise Unsafe
        if not adjacent(node, following) or rest_of_line(source, following.end_byte):
            raise Unsafe
        return exchanged(function, node, following)

    return Form(function.context("statements", add(*anchors)), anchors[0] < anchors[1], flip)


RULE = Rule("statement-order", 1.0, find, statements=DECLARATIONS)
