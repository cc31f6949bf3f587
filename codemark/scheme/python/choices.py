"""A choice between two values, written as an expression or as a statement."""

from __future__ import annotations

from typing import NamedTuple

from tree_sitter import Node

from codemark.scheme.document import add
from codemark.scheme.python.conditions import comparison
from codemark.scheme.python.syntax import PyFunction, margin
from codemark.scheme.trees import bare, parts

_WIDEST = 64
_NOT_AN_OPERAND = frozenset(
    {"conditional_expression", "lambda", "named_expression", "yield", "expression_list"}
    | {"list_splat", "pattern_list", "boolean_operator"}
)


class Choice(NamedTuple):
    then: Node
    condition: Node
    otherwise: Node

    @classmethod
    def of(cls, expression: Node) -> Choice | None:
        node = bare(expression)
        return cls(*parts(node)) if node.type == "conditional_expression" else None

    def anchors(self, function: PyFunction) -> int:
        return add(*map(function.document.anchors, self))

    def is_plain(self) -> bool:
        """Whether each part can stand in either position without new parentheses."""
        kinds = {bare(self.then).type, bare(self.otherwise).type}
        if kinds & _NOT_AN_OPERAND or kinds <= {"true", "false"}:
            return False
        return bare(self.condition).type not in _NOT_AN_OPERAND - {"boolean_operator"}

    def is_idiom(self, function: PyFunction) -> bool:
        """Whether linters would see `min`, `max`, `dict.get` or `or` in one of the variants."""
        text = function.document.text
        values = {text(bare(self.then)), text(bare(self.otherwise))}
        if not (compared := comparison(bare(self.condition))):
            return len(values) == 1
        left, operator, right = compared
        if operator.type in ("in", "not in"):
            return b"%s[%s]" % (text(right), text(left)) in values
        return len(values) == 1 or values == {text(left), text(right)}

    def fits_a_line(self, function: PyFunction, statement: Node, lead: int) -> bool:
        width = margin(statement) + lead + sum(map(function.document.width, self))
        return width <= _WIDEST and self.is_plain() and not self.is_idiom(function)
