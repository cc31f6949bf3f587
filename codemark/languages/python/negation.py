"""Write the opposite of a condition, where that is exact."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, apply_edits, replace
from codemark.languages.python.habits import CUSTOM_INEQUALITY, REBOUND_BUILTINS
from codemark.languages.python.writing import refuse_static, spaced
from codemark.scheme.python.conditions import NEGATIVE, OPPOSITES, comparison
from codemark.scheme.python.syntax import PyFunction
from codemark.scheme.trees import bare, child, parts

_SPELLS_OUT_GET = re.compile(rb"\(?(.+) in (\S+) and \2\[\1\]\)?")


def _negation(function: PyFunction, outer: Node, style: Style) -> list[Edit]:
    node = bare(outer)
    text = function.document.text
    if node.type == "boolean_operator":
        operator = child(node, "operator")
        edits = [replace(operator, b"and" if operator.type == "or" else b"or")]
        return edits + [edit for side in parts(node) for edit in _negation(function, side, style)]
    if node.type == "not_operator":
        return [replace(node, text(child(node, "argument")))]
    if compared := comparison(node):
        kind = compared[1].type
        if kind in ("==", "!=") and CUSTOM_INEQUALITY in style.habits:
            counts = function.is_integer(compared[0]) and function.is_integer(compared[2])
            if not counts or REBOUND_BUILTINS in style.habits:
                raise Unsafe
        if kind[0] in "<>" and REBOUND_BUILTINS in style.habits:
            raise Unsafe
        return [replace(compared[1], (OPPOSITES | NEGATIVE)[kind].encode())]
    if node.type == "named_expression":
        return [replace(outer, b"not (" + text(node) + b")")]
    return [replace(node, b"not " + text(node))]


def negated(function: PyFunction, condition: Node, style: Style) -> bytes:
    """The opposite condition, with the original's parentheses and line breaks."""
    refuse_static(function, condition)
    text, start = function.document.text(condition), condition.start_byte
    edits = _negation(function, condition, style)
    shifted = [Edit(edit.start - start, edit.end - start, edit.text) for edit in edits]
    opposite = apply_edits(text, spaced(text, shifted))
    if _SPELLS_OUT_GET.fullmatch(opposite):
        raise Unsafe  # Linters would ask for `dict.get`.
    return opposite
