"""A run of `if`s that each exit ↔ one `if`/`elif` chain."""

from __future__ import annotations

import itertools

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.layout import line_end, line_start
from codemark.languages.python.conditions import checks_a_type
from codemark.languages.python.linters import refuse_idle_ending
from codemark.languages.python.shapes import GUARD, IF_CHAIN
from codemark.languages.python.syntax import Branch, Spot, statements
from codemark.languages.python.writing import Writer, last_token_end
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child

_LEAVES = ("return_statement", "raise_statement")


def _is_case(node: Node | None) -> bool:
    if node is None or node.type != "if_statement":
        return False
    if b":=" in (child(node, "condition").text or b""):
        return False  # What an `elif` binds looks as if it might be unbound afterwards.
    return node.child_by_field_name("alternative") is None and statements(node)[-1].type in _LEAVES


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node = spot.function, spot.node
    if branch.body[-1].type not in _LEAVES or _is_case(spot.neighbour(-1)):
        return None
    if branch.elifs:
        arms = [node, *branch.elifs]
        if any(statements(arm)[-1].type not in _LEAVES for arm in arms):
            return None
        if _is_case((branch.orelse or spot.rest or [node])[0]):
            return None
    elif branch.alone and _is_case(spot.neighbour(1)):
        arms = [node, *itertools.takewhile(_is_case, spot.rest)]
    else:
        return None
    document = function.document
    bodies = [(document.anchors(b[0], b[-1]), b[-1].type) for b in map(statements, arms)]
    if any(first == second for first, second in itertools.pairwise(bodies)):
        return None  # Linters would ask for such arms to be merged.

    def flip(style: Style) -> list[Edit]:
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

    conditions = [document.anchors(child(arm, "condition")) for arm in arms[:2]]
    context = function.context(
        "elif", add(*conditions), arms[0].children[0], statements(arms[1])[-1]
    )
    return Form(context, bool(branch.elifs), flip)


RULE = Rule("elif-after-exit", 2.0, find, statements=(GUARD, IF_CHAIN), usual=0.26)
