"""`Math.max(a, b)` ↔ `Math.max(b, a)`, and the same for `Math.min`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import arguments, callee_name
from codemark.languages.javascript.values import commute, is_math
from codemark.languages.javascript.writing import exchanged
from codemark.languages.rules import Form, Rule


def find(function: JsFunction, node: Node) -> Form | None:
    if not function.document.source.startswith(b"Math", node.start_byte):
        return None
    if callee_name(node) not in ("max", "min") or b"Math" not in function.scopes.free:
        return None
    given = arguments(node)
    if not is_math(node) or len(given) != 2 or any(a.type == "spread_element" for a in given):
        return None
    first, second = map(function.rank, given)
    if first == second or not commute(function, given[0], given[1], converted=True):
        return None

    def flip(style: Style) -> list[Edit]:
        return exchanged(function, given[0], given[1])

    return Form(function.place("extremum", node), first < second, flip)


RULE = Rule("extremum-order", 1.0, find, expressions=("call_expression",))
