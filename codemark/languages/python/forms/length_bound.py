"""`len(x) > 1` ↔ `len(x) >= 2`, and `len(x) < 3` ↔ `len(x) <= 2`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.python.conditions import comparison
from codemark.languages.python.habits import REBOUND_BUILTINS
from codemark.languages.python.syntax import PyFunction
from codemark.languages.rules import Form, Rule

_OTHER = {"<": (b"<=", -1), "<=": (b"<", 1), ">": (b">=", 1), ">=": (b">", -1)}
_LARGEST = 3
"""Beyond this, the number tends to mean something: a width, a limit, the size of a header."""


def find(function: PyFunction, call: Node, callee: Node) -> Form | None:
    node = call.parent
    if call.type != "call" or node is None or not (compared := comparison(node)):
        return None
    left, operator, right = compared
    document = function.document
    if left != call or operator.type not in _OTHER or not document.text(right).isdigit():
        return None
    other, step = _OTHER[operator.type]
    bounds = int(document.text(right)), int(document.text(right)) + step
    if min(bounds) < 1 or max(bounds) > _LARGEST:
        return None

    def flip(style: Style) -> list[Edit]:
        if REBOUND_BUILTINS in style.habits:
            raise Unsafe
        return [replace(operator, other), replace(right, b"%d" % bounds[1])]

    # The variant is which number is written, so negating the comparison leaves it as it is.
    return Form(function.context(f"bound{min(bounds)}", document.anchors(call)), step < 0, flip)


RULE = Rule("length-bound", 2.0, find, tokens=(b"len",), usual=0.28)
