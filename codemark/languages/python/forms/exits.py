"""Flips of the Python forms that concern branches and early exits."""

from __future__ import annotations

import itertools

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe
from codemark.languages.layout import line_end
from codemark.languages.python.inference import refuse_exchange, refuse_new_order
from codemark.languages.python.linters import (
    refuse_idle_ending,
    refuse_lone_nested_if,
    refuse_mergeable,
)
from codemark.languages.python.negation import negated
from codemark.languages.python.writing import Writer, comments_above, last_token_end
from codemark.scheme.python.conditions import checks_a_type
from codemark.scheme.python.syntax import Branch, PyFunction, Spot, statements
from codemark.scheme.trees import child, line_start


def branch_order(
    function: PyFunction, node: Node, style: Style, branch: Branch, else_clause: Node
) -> list[Edit]:
    refuse_exchange(function, branch.body, branch.orelse)
    refuse_new_order(function, branch.body, branch.orelse, style)
    writer = Writer(function, node)
    writer.refuse_ordered_comments(node, node)
    lines = (
        writer.line(b"if " + negated(function, branch.condition, style) + b":")
        + writer.suite(else_clause, inner=True)
        + writer.line(b"else:")
        + writer.suite(node, inner=True)
    )
    return writer.replace(node, node, lines)


def elif_after_exit(
    function: PyFunction, node: Node, style: Style, branch: Branch, arms: list[Node], spot: Spot
) -> list[Edit]:
    document = function.document
    writer, source = Writer(function, node), document.source
    if branch.elifs:
        edits = []
        for before, arm in itertools.pairwise(arms):
            if checks_a_type(function, child(arm, "condition"), statements(arm)):
                raise Unsafe
            after = line_end(source, last_token_end(statements(before)[-1]))
            touching = after == line_start(source, arm.start_byte)
            edits.append(Edit(arm.start_byte, arm.start_byte + 2, b""))
            edits.append(Edit(after, after, writer.spacing if touching else b""))
        if clause := branch.else_clause:
            refuse_idle_ending(spot, branch.orelse)
            tail = writer.spacing + writer.suite(clause, inner=False)
            edits += writer.replace(clause, clause, tail)
        return edits
    edits = []
    for before, arm in itertools.pairwise(arms):
        after = line_end(source, last_token_end(before))
        if source[after : arm.start_byte].strip():
            raise Unsafe  # A comment introduces this case.
        edits.append(Edit(after, arm.start_byte, writer.indent + b"el"))
    return edits


def else_after_exit(
    function: PyFunction, node: Node, style: Style, branch: Branch, spot: Spot, rest: list[Node]
) -> list[Edit]:
    writer = Writer(function, node)
    head = writer.line(b"if " + function.document.text(branch.condition) + b":")
    head += writer.suite(node, inner=True)
    if branch.else_clause:
        refuse_idle_ending(spot, rest)
        tail = writer.spacing + writer.suite(branch.else_clause, inner=False)
        return writer.replace(node, node, head + tail)
    if branch.body[-1].type == "raise_statement":
        raise Unsafe  # The main path reads better after a guard than under its `else`.
    if checks_a_type(function, branch.condition, rest):
        raise Unsafe
    tail = writer.line(b"else:") + writer.following(node, rest[-1], inner=True)
    return writer.replace(node, rest[-1], head + tail)


def exit_order(
    function: PyFunction, node: Node, style: Style, branch: Branch, rest: list[Node], spot: Spot
) -> list[Edit]:
    document = function.document
    if comments_above(document.source, node):
        raise Unsafe  # It is about the early exit.
    refuse_exchange(function, branch.body, rest)
    refuse_new_order(function, branch.body, rest, style)
    refuse_idle_ending(spot, branch.body)
    writer = Writer(function, node)
    writer.refuse_ordered_comments(node, rest[-1])
    lines = (
        writer.line(b"if " + negated(function, branch.condition, style) + b":")
        + writer.following(node, rest[-1], inner=True)
        + writer.gap(node)
        + writer.suite(node, inner=False)
    )
    return writer.replace(node, rest[-1], lines)


def guard_clause(
    function: PyFunction,
    node: Node,
    style: Style,
    branch: Branch,
    nested: bool,
    skip: str,
    work: list[Node],
) -> list[Edit]:
    writer = Writer(function, node)
    head = writer.line(b"if " + negated(function, branch.condition, style) + b":")
    if nested:
        guard = head + writer.line(skip.encode(), inner=True) + writer.spacing
        return writer.replace(node, node, guard + writer.suite(node, inner=False))
    return writer.replace(node, work[-1], head + writer.following(node, work[-1], inner=True))


def split_guard(
    function: PyFunction,
    node: Node,
    style: Style,
    merged: bool,
    tests: list[Node],
    leave: bytes,
    last: Node,
) -> list[Edit]:
    if not merged:
        refuse_lone_nested_if(node, 2)
        refuse_mergeable(tests)
    writer = Writer(function, node)
    written = [writer.expression(test) for test in tests]
    guards = [
        writer.line(b"if " + test + b":") + writer.line(leave, inner=True)
        for test in (written if merged else [b" or ".join(written)])
    ]
    return writer.replace(node, last, writer.spacing.join(guards))


def try_else(
    function: PyFunction,
    node: Node,
    style: Style,
    else_clause: Node | None,
    spot: Spot,
    rest: list[Node],
) -> list[Edit]:
    document = function.document
    writer = Writer(function, node)
    if else_clause:
        refuse_idle_ending(spot, rest)
        lines = writer.spacing + writer.suite(else_clause, inner=False)
        return writer.replace(else_clause, else_clause, lines)
    lines = writer.line(b"else:") + writer.following(node, rest[-1], inner=True)
    (edit,) = writer.replace(rest[0], rest[-1], lines)
    handlers_end = line_end(document.source, last_token_end(node))
    blank = not document.source[handlers_end : edit.start].strip()
    return [Edit(handlers_end if blank else edit.start, edit.end, lines)]
