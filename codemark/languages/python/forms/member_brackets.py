"""`x in (a, b)` ↔ `x in [a, b]`, in a test or a loop header."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.python.conditions import comparison
from codemark.languages.python.syntax import PyFunction
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child, parts


def searched(node: Node) -> Node | None:
    """The right side of `in` or `not in`, given the keyword's parent."""
    if node.type == "not in" and node.parent:
        node = node.parent
    compared = comparison(node)
    return compared[2] if compared else None


def find(function: PyFunction, node: Node, keyword: Node) -> Form | None:
    loop = node.type in ("for_statement", "for_in_clause")
    members = child(node, "right") if loop else searched(node)
    if members is None or members.type not in ("tuple", "list") or len(parts(members)) < 2:
        return None
    if function.typed and len({member.type for member in parts(members)}) > 1 and loop:
        return None  # A type checker joins a list's members, but keeps a tuple's apart.
    is_list = members.type == "list"

    def flip(style: Style) -> list[Edit]:
        if function.typed and loop and not is_list and parts(members)[0].type != "integer":
            raise Unsafe  # Joined, `A()` and `B()` are their base, and "r" and "w" any string.
        start, end = members.start_byte, members.end_byte
        opening, closing = (b"(", b")") if is_list else (b"[", b"]")
        return [Edit(start, start + 1, opening), Edit(end - 1, end, closing)]

    return Form(function.context("brackets", function.document.anchors(members)), is_list, flip)


RULE = Rule("member-brackets", 2.0, find, tokens=(b"in",), usual=0.25)
