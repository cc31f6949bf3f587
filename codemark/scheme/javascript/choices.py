"""What the rules that turn `if` into `?:` and back have in common."""

from __future__ import annotations

from typing import NamedTuple

from tree_sitter import Node

from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.syntax import LOOSER_THAN_A_CONDITION, bare
from codemark.scheme.trees import child

_WIDEST = 58
_UNFIT = frozenset({b"?", b"=>", b"function", b"class", b"{", b"yield", b"="})


class Choice(NamedTuple):
    condition: Node
    first: Node
    second: Node

    @classmethod
    def of(cls, value: Node | None) -> Choice | None:
        node = bare(value) if value else None
        if node is None or node.type != "ternary_expression":
            return None
        return cls(*(child(node, field) for field in ("condition", "consequence", "alternative")))

    def reads_well_both_ways(self, function: JsFunction) -> bool:
        document = function.document
        if sum(map(document.width, self)) > _WIDEST:
            return False
        if {bare(self.first).type, bare(self.second).type} <= {"true", "false"}:
            return False
        return not any(
            bare(node).type in LOOSER_THAN_A_CONDITION
            or bare(node).type.startswith("jsx")
            or _UNFIT.intersection(document.words(*node.byte_range))
            for node in self
        )

    def context(self, function: JsFunction, label: str) -> int:
        return function.place(label, *self)
