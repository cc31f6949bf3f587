"""`total += x` ↔ `total = total + x`, for a local variable and a simple operand."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.javascript.conditions import SIMPLE
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import (
    LOOSE_CASTS,
    PLAIN_TYPES,
    bare,
    holder,
    operands,
    operator,
)
from codemark.languages.javascript.values import known_local
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child

_OPERATORS = ("+", "-", "*", "/", "%")
_OPERANDS = SIMPLE | {"number", "string"}


def find(function: JsFunction, node: Node) -> Form | None:
    name, value = operands(node)
    short = node.type == "augmented_assignment_expression"
    sign = operator(node)[:-1] if short else operator(bare(value))
    if sign not in _OPERATORS or not (local := known_local(function, name)):
        return None
    if not short:
        if bare(value).type != "binary_expression":
            return None
        repeated, value = operands(bare(value))
        if repeated.text != name.text:
            return None
    if bare(value).type not in _OPERANDS or function.document.width(value) > 30:
        return None
    # `i += 1` is an idiom of its own.
    if bare(value).text == b"1" or holder(node)[0].type != "expression_statement":
        return None

    def flip(style: Style) -> list[Edit]:
        declared = local.declaration.holder.child_by_field_name("type")
        if declared is not None and declared.text not in PLAIN_TYPES:
            raise Unsafe
        if name.type != "identifier" or value.type in LOOSE_CASTS or len(local.name) > 14:
            raise Unsafe
        target, text = local.name, function.document.text(value)
        if short:
            return [replace(node, b"%s = %s %s %s" % (target, target, sign.encode(), text))]
        if child(node, "right").type != "binary_expression":
            raise Unsafe
        return [replace(node, b"%s %s= %s" % (target, sign.encode(), text))]

    return Form(function.place("compound", node), not short, flip)


RULE = Rule(
    "compound-assignment",
    3.0,
    find,
    expressions=("assignment_expression", "augmented_assignment_expression"),
    usual=0.05,
)
