"""`case "a": case "b":` ↔ the other way round, for two strings that share their code."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.writing import exchanged
from codemark.languages.layout import rest_of_line
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import parts


def find(function: JsFunction, node: Node) -> Form | None:
    if node.child_by_field_name("body") or not (switch := node.parent):
        return None
    cases = parts(switch) if switch.named_child_count < 200 else [node]
    index = cases.index(node)
    if index + 1 == len(cases) or (index and not cases[index - 1].child_by_field_name("body")):
        return None
    labels = [case.child_by_field_name("value") for case in cases[index : index + 2]]
    strings = [label for label in labels if label is not None and label.type == "string"]
    if len(strings) != 2:
        return None
    first, second = map(function.document.anchors, strings)
    if first == second:
        return None

    def flip(style: Style) -> list[Edit]:
        if b"/" in rest_of_line(function.document.source, strings[1].end_byte):
            raise Unsafe
        return exchanged(function, strings[0], strings[1])

    return Form(function.context("cases", add(first, second)), first < second, flip)


RULE = Rule("case-order", 1.0, find, expressions=("switch_case",))
