"""`if (c) { return a; } else { return b; }` ↔ `if (c) { return a; } return b;`."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.functions import Branch, Spot, is_guard
from codemark.languages.javascript.syntax import DECLARATIONS, returned
from codemark.languages.javascript.writing import Writer, refuse_rescoping
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child

_LONGEST = 3


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    following = len(spot.block) - spot.index - 1
    if not branch.exits or following > (0 if branch.alternative else _LONGEST):
        return None
    rest = branch.orelse if branch.alternative else spot.rest
    if not 0 < len(rest) <= _LONGEST or is_guard(spot.neighbour(-1)):
        return None
    # An early exit from a longer path is a guard, and reads better without `else`.
    if not returned(branch.body[-1]) or not returned(rest[-1]) or len(rest) > len(branch.body) + 1:
        return None
    if any(step.type not in (*DECLARATIONS, "expression_statement") for step in rest[:-1]):
        return None
    if function.document.width(rest[0], rest[-1]) > 160:
        return None

    def flip(style: Style) -> list[Edit]:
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

    context = function.place("else", branch.condition, *branch.body, *rest)
    return Form(context, branch.alternative is not None, flip)


RULE = Rule("else-after-exit", 2.0, find, statements=("if_statement",), usual=0.12)
