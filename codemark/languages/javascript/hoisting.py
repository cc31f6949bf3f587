"""Give a name to a value that has none, so that the name can carry the mark."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from itertools import pairwise

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, apply_edits, replace
from codemark.guided.marker import ONE_OF_MANY
from codemark.languages.javascript import habits
from codemark.languages.javascript.functions import Branch, JsFunction
from codemark.languages.javascript.hazards import refuse_hazards
from codemark.languages.javascript.origins import value_origin
from codemark.languages.javascript.reader import functions_of
from codemark.languages.javascript.syntax import (
    DECLARATIONS,
    arguments,
    bare,
    callee_name,
    operands,
    operator,
    receiver,
    returned,
    statements,
    takes_a_name,
)
from codemark.languages.javascript.units import Parsed
from codemark.languages.javascript.values import LOGICAL, is_math, is_steady
from codemark.languages.javascript.writing import Writer
from codemark.languages.layout import line_above
from codemark.languages.trees import child, parts

_WORTH_NAMING = frozenset(
    {"call_expression", "binary_expression", "ternary_expression", "unary_expression"}
    | {"subscript_expression", "array", "template_string", "member_expression", "object"}
    | {"new_expression"}
)
_NARROWEST = 9
_MOST_ARMS = 10
_NAMEABLE = frozenset(
    """split filter sort reverse match trim toLowerCase toUpperCase toString join indexOf abs max
    min sqrt pow""".split()
)
_PLAIN_TYPES = (b": string", b": number", b": boolean", b": bigint")
_Edits = Iterator[list[Edit]]


def _keyword(style: Style, modern: bytes = b"const ") -> bytes:
    return b"var " if habits.ONLY_VAR in style.habits else modern


def _is_checked(function: JsFunction, style: Style) -> bool:
    return function.typed or habits.TYPE_CHECKED in style.habits


def _annotation(function: JsFunction, value: Node, style: Style) -> bytes:
    """What a new variable needs so that its value is typed as it was in the `return`."""
    declared = function.node.child_by_field_name("return_type") if function.node else None
    text = function.document.text(declared) if declared else b""
    if not _is_checked(function, style) or value_origin(value).kind == "formula":
        return b""
    if text in _PLAIN_TYPES and b"<" not in function.document.text(value):
        return b"" if value.type != "call_expression" or receiver(value) else text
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
    writer = Writer(function, node, style)
    writer.replace(node, node, b"")
    opening = _keyword(style) + name + _annotation(function, bare(value), style) + b" = "
    closing = writer.end + writer.newline + b"return " + name + writer.end
    is_one_line = value.start_point.row == value.end_point.row
    text = writer.unwrapped(value) if is_one_line else function.document.text(value)
    yield [replace(node, opening + text + closing)]


def _arms(node: Node) -> tuple[list[Node], bool]:
    """The arms of an `if` and its `else if`s, and whether the last is a plain `else`."""
    arms: list[Node] = []
    rest: Node | None = node
    while rest is not None and rest.type == "if_statement":
        branch = Branch.of(rest)
        arms.append(branch.consequence)
        rest = branch.alternative
    return ([*arms, rest], True) if rest else (arms, False)


def _always_return(arms: list[Node]) -> bool:
    return all(statements(arm) and returned(statements(arm)[-1]) for arm in arms)


def _single_exit(function: JsFunction, name: bytes, style: Style) -> _Edits:
    """The last `if`s, whose every arm returns, assign instead, and one `return` follows."""
    body = statements(child(function.scope.node, "body"))
    if not body or _is_checked(function, style) or ONE_OF_MANY in style.habits:
        return
    last = body[-1]
    chain: list[Node] = []
    arms: list[Node] = []
    for node in reversed(body[:-1] if returned(last) else body):
        own, complete = _arms(node)
        if node.type != "if_statement" or not _always_return(own) or (complete and node != last):
            break
        chain.insert(0, node)
        arms += own
    exits = [statements(arm)[-1] for arm in arms]
    values = [value for step in [*exits, last] if (value := returned(step))]
    if not chain or any(map(takes_a_name, values)) or any(b"\n" in (v.text or b"") for v in values):
        return
    if {v.type for v in values} & {"sequence_expression"} or len(arms) > _MOST_ARMS:
        return
    writer, source = Writer(function, chain[0], style), function.document.source
    start = chain[0].start_byte
    edits = [Edit(start, start, _keyword(style, b"let ") + name + writer.end + writer.newline)]
    for step, value in zip(exits, values, strict=False):
        edits.append(Edit(step.start_byte, value.start_byte, name + b" = "))
    for first, second in pairwise([*chain, last] if returned(last) else chain):
        joint = writer.otherwise(source[first.start_byte : first.end_byte])
        if second in chain:
            edits.append(Edit(first.end_byte, second.start_byte, joint + b" "))
        else:
            line = name + b" = " + writer.text(values[-1]) + writer.end
            arm = writer.block(line) if arms[0].type == "statement_block" else b" " + line
            edits.append(Edit(first.end_byte, second.end_byte, joint + arm))
    (whole,) = writer.replace(last, last, b"")
    yield [*edits, Edit(whole.end, whole.end, writer.newline + b"return " + name + writer.end)]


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
            node = right if skips else left
        else:
            return


def _is_nameable(part: Node) -> bool:
    origin = value_origin(part)
    if part.type == "call_expression":
        return callee_name(part) in _NAMEABLE
    return origin.words in (("length",), ("remainder",), ("digit",), ("difference",))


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
    if _is_checked(function, style) and node.type == "if_statement":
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
        line = _keyword(style) + name + b" = " + writer.text(part) + writer.end + writer.newline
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
    yield _single_exit(function, name, style)


def with_new_variable(parsed: Parsed, name: str, style: Style) -> Iterator[bytes]:
    """Each way to bring the variable `name` into a unit, the most natural first."""
    for piece in () if parsed.document.root.has_error else parsed.pieces:
        for function in () if piece.scopes.opaque else functions_of(parsed, piece).values():
            for way in _ways(function, name.encode(), style):
                with contextlib.suppress(Unsafe):
                    for edits in way:
                        yield apply_edits(parsed.document.source, refuse_hazards(function, edits))
