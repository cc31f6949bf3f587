"""What a form rule is shown: a function with its variables, and a statement in it."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from tree_sitter import Node

from codemark.scheme import rules
from codemark.scheme.document import add, is_distinctive
from codemark.scheme.javascript.scopes import Local, Scope, Scopes
from codemark.scheme.javascript.syntax import EXITS, statements
from codemark.scheme.sites import Function
from codemark.scheme.table import digest
from codemark.scheme.trees import child, parts


def first_value(local: Local) -> Node | None:
    """What the declaration gives it, or goes through."""
    holder = local.declaration.holder
    if holder.type == "variable_declarator":
        return holder.child_by_field_name("value")
    return holder.child_by_field_name("right") if holder.type == "for_in_statement" else None


@dataclass
class JsFunction(Function):
    scopes: Scopes
    scope: Scope
    outer: JsFunction | None
    typed: bool

    @functools.cached_property
    def salt(self) -> int:
        """A short callback says too little, and borrows from the function around it."""
        own = self.document.strongest_anchor(self.start, self.end)
        return own if is_distinctive(own) or self.outer is None else self.outer.salt

    @functools.cached_property
    def properties(self) -> set[bytes]:
        """The words that follow a dot."""
        words = self.document.words(self.start, self.end)
        return {word for before, word in pairwise(words) if before in (b".", b"?.")}

    @property
    def return_type(self) -> Node | None:
        return self.node.child_by_field_name("return_type") if self.node else None

    def identity(self, local: Local) -> int:
        """What tells a variable from the others, whatever they are all called."""
        value = first_value(local)
        is_own = local.scope.function is self.scope
        anchors = self.document.anchors(value) if value else 0
        return digest(local.kind == "parameter", is_own, *local.position, anchors)

    def rank(self, node: Node) -> tuple[int, int]:
        """An order of expressions that no rename or formatter changes."""
        return self.document.anchors(node), add(*map(self.identity, self.scopes.mentioned(node)))

    def place(self, label: str, subject: Node, *around: Node) -> int:
        """The context of a site. Its variables and what is `around` it count only if they must."""
        anchors = self.document.anchors(subject)
        if is_distinctive(anchors):
            return self.context(label, anchors)
        wider = add(anchors, *map(self.document.anchors, around))
        return self.context(
            label if is_distinctive(wider) else f"{label}{self.rank(subject)}", wider
        )


class Branch(NamedTuple):
    """An `if` statement."""

    condition: Node
    consequence: Node
    alternative: Node | None
    body: list[Node]
    orelse: list[Node]

    @classmethod
    def of(cls, node: Node) -> Branch:
        consequence = child(node, "consequence")
        clause = node.child_by_field_name("alternative")
        alternative = parts(clause)[0] if clause else None
        orelse = statements(alternative) if alternative else []
        condition = parts(child(node, "condition"))[0]
        return cls(condition, consequence, alternative, statements(consequence), orelse)

    @property
    def exits(self) -> bool:
        return bool(self.body) and self.body[-1].type in EXITS

    @property
    def is_guard(self) -> bool:
        return self.exits and self.alternative is None


def is_guard(node: Node | None) -> bool:
    return node is not None and node.type == "if_statement" and Branch.of(node).is_guard


Spot = rules.Spot[JsFunction]
