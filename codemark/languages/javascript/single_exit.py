"""Turn the several returns that end a function into one variable and one `return`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe
from codemark.languages.javascript import jsdoc
from codemark.languages.javascript.inference import takes_a_name
from codemark.languages.javascript.writing import Writer
from codemark.languages.layout import indent_at
from codemark.scheme.javascript.functions import Branch, JsFunction
from codemark.scheme.javascript.syntax import returned, statements
from codemark.scheme.javascript.values import is_literal
from codemark.scheme.trees import child, parts, starts_line

_MOST_ARMS = 10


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


def _declaration(writer: Writer, statement: Node, declarator: bytes) -> Edit:
    """A new line above a statement and the comments that introduce it."""
    start = [*jsdoc.leading(statement), statement][0].start_byte
    return Edit(start, start, writer.declaring(b"let ") + declarator + writer.end + writer.newline)


def from_branches(function: JsFunction, name: bytes, style: Style) -> Iterator[list[Edit]]:
    """The last `if`s, whose every arm returns, assign instead, and one `return` follows."""
    body = statements(child(function.scope.node, "body"))
    if not body:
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
    writer = Writer(function, chain[0], style)
    edits = [_declaration(writer, chain[0], name)]
    for step, value in zip(exits, values, strict=False):
        edits.append(Edit(step.start_byte, value.start_byte, name + b" = "))
    for first, second in pairwise([*chain, last] if returned(last) else chain):
        joint = writer.otherwise(braced=_arms(first)[0][-1].type == "statement_block")
        if second in chain:
            edits.append(Edit(first.end_byte, second.start_byte, joint + b" "))
        else:
            line = name + b" = " + writer.text(values[-1]) + writer.end
            arm = writer.block(line) if arms[0].type == "statement_block" else b" " + line
            edits.append(Edit(first.end_byte, second.end_byte, joint + arm))
    (whole,) = writer.replace(last, last, b"")
    yield [*edits, Edit(whole.end, whole.end, writer.newline + b"return " + name + writer.end)]


def from_cases(function: JsFunction, name: bytes, style: Style) -> Iterator[list[Edit]]:
    """A last `switch` whose cases return assigns and breaks instead."""
    body = statements(child(function.scope.node, "body"))
    fallback = returned(body[-1]) if len(body) > 1 else None
    if not body:
        return
    node = body[-2 if fallback else -1]
    if node.type != "switch_statement" or (fallback and not is_literal(fallback)):
        return
    writer, source = Writer(function, node, style), function.document.source
    first = b" = " + writer.text(fallback) if fallback else b""
    edits = [_declaration(writer, node, name + first)]
    for case in parts(child(node, "body")):
        for step in case.children_by_field_name("body"):
            if value := returned(step):
                if takes_a_name(value) or value.type == "sequence_expression":
                    raise Unsafe
                own_line = starts_line(source, step)
                gap = writer.end + b"\n" + indent_at(source, step.start_byte) if own_line else b"; "
                text = name + b" = " + writer.text(value) + gap + b"break" + writer.end
                edits += writer.replace(step, step, text)
    (last,) = writer.replace(node, body[-1], writer.newline + b"return " + name + writer.end)
    if len(edits) > 2:
        yield [*edits, last._replace(start=node.end_byte)]
