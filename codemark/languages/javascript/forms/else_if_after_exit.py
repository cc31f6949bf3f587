"""`if (a) { return x; } else if (b) { return y; }` ↔ two guards, one after the other."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.javascript.functions import Branch, Spot, is_guard
from codemark.languages.javascript.writing import Writer
from codemark.languages.rules import Form, Rule


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    second = branch.alternative or spot.neighbour(1)
    if second is None or not branch.exits or not is_guard(second):
        return None
    # In a longer run of guards, one `else` would be the odd one out.
    if is_guard(spot.neighbour(-1)) or is_guard(spot.neighbour(1 if branch.alternative else 2)):
        return None
    other = Branch.of(second)
    if branch.body[-1].type != other.body[-1].type or len(branch.body) + len(other.body) > 4:
        return None
    if not function.scopes.mentioned(branch.condition) & function.scopes.mentioned(other.condition):
        return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node, style)
        arm = branch.consequence
        if branch.alternative:
            return [Edit(arm.end_byte, second.start_byte, writer.newline)]
        braced = arm.type == "statement_block" and arm.start_point.row < arm.end_point.row
        return [Edit(arm.end_byte, second.start_byte, writer.otherwise(braced=braced) + b" ")]

    context = function.place("else if", branch.condition, other.condition)
    return Form(context, branch.alternative is not None, flip)


RULE = Rule("else-if-after-exit", 2.0, find, statements=("if_statement",), usual=0.08)
