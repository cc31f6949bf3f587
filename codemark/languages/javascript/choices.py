"""What the rules that turn `if` into `?:` and back have in common."""

from __future__ import annotations

import re
from typing import NamedTuple

from tree_sitter import Node

from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import CASTS, bare
from codemark.languages.javascript.writing import LOOSER_THAN_A_CONDITION, Writer
from codemark.languages.trees import child

_WIDEST = 58
_NULLABLE = re.compile(rb"\b(?:null|undefined|void|any|unknown)\b")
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

    def expression(self, writer: Writer) -> bytes:
        return b"%s ? %s : %s" % tuple(map(writer.unwrapped, self))

    def context(self, function: JsFunction, label: str) -> int:
        return function.place(label, *self)

    def may_smuggle_null(self, declared: Node | None) -> bool:
        """Beside an arm of type `any`, a `null` passes for any declared type. Alone it does not."""
        if declared is None or _NULLABLE.search(declared.text or b""):
            return False
        return any(bare(arm).type in ("null", "undefined") for arm in self[1:])

    def is_cast(self, statement: Node) -> bool:
        """Whether the whole `?:` has a cast, which two statements could not share."""
        node = self.condition.parent
        while node is not None and node != statement and node.type not in CASTS:
            node = None if node.type == "type_assertion" else node.parent
        return node != statement
