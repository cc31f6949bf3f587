"""`i++` ↔ `++i`, where the value is not used."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, replace
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import holder
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child


def find(function: JsFunction, node: Node) -> Form | None:
    parent, whole = holder(node)
    is_step = parent.type == "for_statement" and parent.child_by_field_name("increment") == whole
    if not is_step and parent.type != "expression_statement":
        return None
    sign, argument = child(node, "operator"), child(node, "argument")
    prefix = sign.start_byte < argument.start_byte

    def flip(style: Style) -> list[Edit]:
        pieces = [function.document.text(part) for part in (sign, argument)]
        return [replace(node, b"".join(pieces[::-1] if prefix else pieces))]

    around = parent.children_by_field_name("condition") if is_step else []
    return Form(function.place("step" if is_step else "count", node, *around), prefix, flip)


RULE = Rule("increment", 2.0, find, expressions=("update_expression",), usual=0.07)
