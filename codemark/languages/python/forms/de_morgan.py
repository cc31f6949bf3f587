"""`not a and not b` ↔ `not (a or b)`, and the same with `and` and `or` exchanged."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.python.linters import refuse_mergeable
from codemark.languages.python.syntax import PyFunction
from codemark.languages.python.writing import spaced
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare, child, parts, wrapped

_OPERANDS = ("identifier", "attribute", "call", "subscript")
_TESTERS = ("if_statement", "elif_clause", "while_statement", "if_clause")


def find(function: PyFunction, node: Node, operator: Node) -> Form | None:
    if node.type != "boolean_operator":
        return None
    sides = [bare(side) for side in parts(node)]
    spread = all(side.type == "not_operator" for side in sides)
    if spread:
        sides = [bare(child(side, "argument")) for side in sides]
    if any(side.type not in _OPERANDS for side in sides):
        return None
    whole = node if spread else wrapped(node).parent
    if whole is None or (not spread and whole.type != "not_operator"):
        return None
    # Outside a test, `not (a or b)` would ask for the truth of `a` twice.
    if (tester := wrapped(whole).parent) is None or tester.type not in _TESTERS:
        return None
    document = function.document

    def flip(style: Style) -> list[Edit]:
        if b"\n" in document.text(whole):
            raise Unsafe
        if spread and operator.type == "and":
            refuse_mergeable(sides)
        left, right = map(document.text, sides)
        other = b"and" if operator.type == "or" else b"or"
        template = b"not (%s %s %s)" if spread else b"not %s %s not %s"
        return spaced(document.source, [replace(whole, template % (left, other, right))])

    return Form(function.context("morgan", document.anchors(whole)), spread, flip)


RULE = Rule("de-morgan", 2.0, find, tokens=(b"and", b"or"), usual=0.77)
