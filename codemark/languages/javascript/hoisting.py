"""Give a name to a value that has none, so that the name can carry the mark."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from tree_sitter import Node

from codemark.languages.edits import ONE_OF_MANY, Edit, Style, Unsafe, replace
from codemark.languages.javascript import habits, single_exit
from codemark.languages.javascript.hazards import refuse_hazards
from codemark.languages.javascript.inference import may_be_unset
from codemark.languages.javascript.origins import value_origin
from codemark.languages.javascript.writing import Writer
from codemark.languages.layout import line_above
from codemark.scheme.javascript.functions import Branch, JsFunction
from codemark.scheme.javascript.reader import functions_of
from codemark.scheme.javascript.syntax import (
    DECLARATIONS,
    PLAIN_TYPES,
    arguments,
    bare,
    callee_name,
    operands,
    operator,
    receiver,
    returned,
    statements,
)
from codemark.scheme.javascript.units import Parsed
from codemark.scheme.javascript.values import LOGICAL, is_math, is_steady
from codemark.scheme.trees import child, parts

_WORTH_NAMING = frozenset(
    {"call_expression", "binary_expression", "ternary_expression", "unary_expression"}
    | {"subscript_expression", "array", "template_string", "member_expression", "object"}
    | {"new_expression"}
)
_SELF_EXPLAINING = ("object", "array", "new_expression", "template_string")
_NARROWEST = 9
_NAMEABLE = frozenset(
    """split filter sort reverse match trim toLowerCase toUpperCase toString join indexOf abs max
    min sqrt pow""".split()
)
_Edits = Iterator[list[Edit]]


def _may_infer_its_type(value: Node) -> bool:
    """Whether it can be a generic call such as `get("port")`, which is typed by where it goes."""
    value = bare(value)
    if value.type == "ternary_expression":
        return any(map(_may_infer_its_type, parts(value)[1:]))
    if operator(value) in LOGICAL:
        return any(map(_may_infer_its_type, operands(value)))
    return value.type == "call_expression" and not (
        receiver(value) and callee_name(value) in _NAMEABLE
    )


def _annotation(function: JsFunction, value: Node, style: Style) -> bytes:
    """What a new variable needs so that its value is typed as it was in the `return`."""
    declared = function.return_type
    text = function.document.text(declared) if declared else b""
    if not habits.is_checked(function, style) or value_origin(value).kind == "formula":
        return b""
    if text in PLAIN_TYPES and b"<" not in function.document.text(value):
        return text if _may_infer_its_type(value) else b""
    header = function.document.words(function.scope.node.start_byte, function.start)
    if declared is None or declared.type != "type_annotation" or {b"async", b"*"} & {*header}:
        raise Unsafe
    if len(text) > 30 or b"\n" in text or text in (b": void", b": never", b": any", b": unknown"):
        raise Unsafe
    return text


def _result(function: JsFunction, node: Node, name: bytes, style: Style) -> _Edits:
    """`return f(x)` becomes `const name = f(x)`, `return name`."""
    value = returned(node)
    if value is None or bare(value).type not in _WORTH_NAMING:
        return
    if function.document.width(value) < _NARROWEST:
        return
    if bare(value).type == "member_expression" and b"(" not in function.document.text(value):
        return
    is_one_line = value.start_point.row == value.end_point.row
    if ONE_OF_MANY in style.habits and (not is_one_line or bare(value).type in _SELF_EXPLAINING):
        return
    writer = Writer(function, node, style)
    writer.replace(node, node, b"")
    opening = (
        writer.declaring(b"const ") + name + _annotation(function, bare(value), style) + b" = "
    )
    closing = writer.end + writer.newline + b"return " + name + writer.end
    text = writer.unwrapped(value) if is_one_line else function.document.text(value)
    yield [replace(node, opening + text + closing)]


def _evaluated_first(function: JsFunction, node: Node, whole: Node) -> Iterator[Node]:
    """Ever smaller parts of an expression, before which nothing runs that could matter."""
    while True:
        node = bare(node)
        yield node
        if node.type == "call_expression" and is_math(node) and arguments(node):
            node = arguments(node)[0]
        elif node.type == "call_expression":
            node = bare(child(node, "function"))
            if node.type != "member_expression":
                return
            node = child(node, "object")
        elif node.type in ("member_expression", "subscript_expression"):
            node = child(node, "object")
        elif node.type == "ternary_expression":
            node = child(node, "condition")
        elif node.type == "binary_expression":
            left, right = operands(node)
            skips = operator(node) not in LOGICAL and is_steady(function, left, whole)
            skips = skips and not may_be_unset(function, left)
            node = right if skips else left
        else:
            return


def _is_nameable(part: Node) -> bool:
    origin = value_origin(part)
    if part.type == "call_expression":
        return callee_name(part) in _NAMEABLE
    return origin.words in (
        ("length",),
        ("remainder",),
        ("digit",),
        ("difference",),
        ("multiplied",),
    )


def _part(function: JsFunction, node: Node, name: bytes, style: Style) -> _Edits:
    """`text.split(" ").map(f)` becomes `const name = text.split(" ")`, `name.map(f)`."""
    whole = returned(node)
    if node.type in DECLARATIONS:
        whole = parts(node)[0].child_by_field_name("value")
    elif node.type == "if_statement":
        whole = Branch.of(node).condition
    document = function.document
    if whole is None or b"?." in document.text(whole) or habits.REBOUND_GLOBALS in style.habits:
        return
    if habits.is_checked(function, style) and node.type == "if_statement":
        return  # The test may be what narrows a type.
    for part in _evaluated_first(function, whole, whole):
        if (
            part == bare(whole)
            or not _is_nameable(part)
            or document.source.count(part.text or b"") > 1
        ):
            continue
        writer = Writer(function, node, style)
        above = line_above(document.source, node.start_byte)
        line = (
            writer.declaring(b"const ")
            + name
            + b" = "
            + writer.text(part)
            + writer.end
            + writer.newline
        )
        while part.parent and part.parent.type == "parenthesized_expression" and part != whole:
            part = part.parent
        if above.endswith(b"*/"):
            raise Unsafe
        yield [Edit(node.start_byte, node.start_byte, line), replace(part, name)]


def _ways(function: JsFunction, name: bytes, style: Style) -> Iterator[_Edits]:
    steps = [
        step
        for node, kind, scope in function.scopes.visited
        if kind == "statement_block" and scope.function is function.scope
        for step in statements(node)
    ]
    steps.sort(key=lambda step: step.start_byte)
    yield from (_part(function, step, name, style) for step in steps)
    yield from (_result(function, step, name, style) for step in reversed(steps))
    header = function.scope.node.children
    if {"async", "*"} <= {part.type for part in header}:
        return  # There `return value` awaits the value, and falling off the end does not.
    if not habits.is_checked(function, style) and ONE_OF_MANY not in style.habits:
        yield single_exit.from_branches(function, name, style)
        yield single_exit.from_cases(function, name, style)


def with_new_variable(parsed: Parsed, name: str, style: Style) -> _Edits:
    """Each way to bring the variable `name` into a unit, the most natural first."""
    for piece in () if parsed.document.root.has_error else parsed.pieces:
        for function in () if piece.scopes.opaque else functions_of(parsed, piece).values():
            for way in _ways(function, name.encode(), style):
                with contextlib.suppress(Unsafe):
                    for edits in way:
                        yield refuse_hazards(function, edits)
