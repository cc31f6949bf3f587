"""Flips of the JavaScript forms that concern the spelling of one expression."""

from __future__ import annotations

from collections.abc import Sequence

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, replace
from codemark.languages.javascript import habits
from codemark.languages.javascript.declared import refuse_bare_test
from codemark.languages.javascript.writing import Writer
from codemark.scheme.javascript.forms.expressions import DUAL
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.scopes import Local
from codemark.scheme.javascript.syntax import CASTS, LOOSE_CASTS, PLAIN_TYPES, operator
from codemark.scheme.trees import child

_BINDS_TIGHTER = CASTS | {"await_expression", "type_assertion"}


def arrow_body(
    function: JsFunction,
    node: Node,
    style: Style,
    statement: Node,
    body: Node,
    block: bool,
    value: Node,
) -> list[Edit]:
    writer = Writer(function, statement, style)
    if body.start_point.row != statement.start_point.row or habits.BRACE_BELOW in style.habits:
        raise Unsafe
    if body.end_point.row != statement.end_point.row:
        raise Unsafe
    if block:
        return [replace(body, writer.text(value))]
    text = writer.block(b"return " + writer.unwrapped(value) + writer.end)
    return [replace(body, text.lstrip())]


def compound_assignment(
    function: JsFunction,
    node: Node,
    style: Style,
    local: Local,
    name: Node,
    value: Node,
    short: bool,
    sign: str,
) -> list[Edit]:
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


def de_morgan(
    function: JsFunction,
    node: Node,
    style: Style,
    whole: Node,
    sides: Sequence[Node],
    negated: list[Node],
) -> list[Edit]:
    if whole.start_point.row != whole.end_point.row or LOOSE_CASTS & {s.type for s in sides}:
        raise Unsafe
    if whole.parent is not None and whole.parent.type in _BINDS_TIGHTER:
        raise Unsafe
    if negated and operator(node) == "||":  # TypeScript looks at what stands to the left of `&&`.
        refuse_bare_test(function, sides[0], [], style)
    left, right = map(function.document.text, negated or sides)
    shape = b"!(%s %s %s)" if negated else b"!%s %s !%s"
    return [replace(whole, shape % (left, DUAL[operator(node)], right))]


def increment(
    function: JsFunction, node: Node, style: Style, sign: Node, argument: Node, prefix: bool
) -> list[Edit]:
    pieces = [function.document.text(part) for part in (sign, argument)]
    return [replace(node, b"".join(pieces[::-1] if prefix else pieces))]
