"""Flips of the JavaScript forms that concern branches and early exits."""

from __future__ import annotations

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe
from codemark.languages.javascript.declared import refuse_bare_test
from codemark.languages.javascript.writing import Writer, exchanged_arms, negation, refuse_rescoping
from codemark.scheme.javascript.forms.exits import SKIPS
from codemark.scheme.javascript.functions import Branch, JsFunction, Spot
from codemark.scheme.trees import child


def branch_order(
    function: JsFunction, node: Node, style: Style, branch: Branch, alternative: Node
) -> list[Edit]:
    refuse_bare_test(function, branch.condition, [alternative], style)
    return [
        negation(branch.condition),
        *exchanged_arms(function, branch.consequence, alternative),
    ]


def else_after_exit(
    function: JsFunction, node: Node, style: Style, branch: Branch, rest: list[Node]
) -> list[Edit]:
    writer = Writer(function, node, style)
    arm = branch.consequence
    refuse_rescoping(function, rest, node.parent or node)
    if branch.alternative:
        if not function.document.text(arm).endswith((b";", b"}")) and writer.end:
            raise Unsafe
        (edit,) = writer.replace(node, node, writer.contents(branch.alternative))
        return [Edit(arm.end_byte, edit.end, writer.newline + edit.text)]
    lines = writer.lines(rest[0], rest[-1], node.end_byte)
    if arm.type == "statement_block" and arm.start_point.row < arm.end_point.row:
        text = writer.otherwise(braced=True) + writer.block(lines)
    elif arm.type != "statement_block" and len(rest) == 1 and b"\n" not in lines:
        gap = function.document.source[child(node, "condition").end_byte : arm.start_byte]
        if gap.strip():
            raise Unsafe  # The comment would be written twice.
        text = writer.otherwise(braced=False) + gap + lines
    else:
        raise Unsafe
    return [Edit(arm.end_byte, rest[-1].end_byte, text)]


def else_if_after_exit(
    function: JsFunction, node: Node, style: Style, branch: Branch, second: Node
) -> list[Edit]:
    writer = Writer(function, node, style)
    arm = branch.consequence
    if branch.alternative:
        return [Edit(arm.end_byte, second.start_byte, writer.newline)]
    braced = arm.type == "statement_block" and arm.start_point.row < arm.end_point.row
    return [Edit(arm.end_byte, second.start_byte, writer.otherwise(braced=braced) + b" ")]


def guard_clause(
    function: JsFunction, node: Node, style: Style, steps: list[Node], branch: Branch, spot: Spot
) -> list[Edit]:
    writer = Writer(function, node, style)
    refuse_rescoping(function, steps, node.parent or node)
    refuse_bare_test(function, branch.condition, steps if spot.rest else [], style)
    head = writer.head(writer.negated(branch.condition))
    if spot.rest:
        lines = writer.lines(steps[0], steps[-1], node.end_byte)
        return writer.replace(node, steps[-1], head + writer.block(lines))
    head += writer.arm(SKIPS[spot.owner] + writer.end)
    return writer.replace(node, node, head + writer.newline + writer.contents(branch.consequence))
