"""`a is None or b is True` ↔ the other way round, for tests that run no user code."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.layout import rest_of_line, swap
from codemark.languages.python.bindings import parameter_names
from codemark.languages.python.conditions import comparison
from codemark.languages.python.syntax import PyFunction
from codemark.languages.python.writing import refuse_comments, spaced
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare, parts


def _tested_parameter(function: PyFunction, test: Node) -> int | None:
    """The position of the parameter in `parameter is None`. Parameters are always bound."""
    compared = comparison(bare(test))
    if not compared or compared[1].type not in ("is", "is not") or function.node is None:
        return None
    if compared[2].type not in ("none", "true", "false"):
        return None
    parameters = parameter_names(function.node.child_by_field_name("parameters"))
    names = [name.text for name in parameters]
    return names.index(compared[0].text) if compared[0].text in names else None


def find(function: PyFunction, node: Node, operator: Node) -> Form | None:
    if node.type != "boolean_operator":
        return None
    left, right = parts(node)
    if (first := _tested_parameter(function, left)) is None:
        return None
    if (second := _tested_parameter(function, right)) is None or first == second:
        return None
    document = function.document

    def flip(style: Style) -> list[Edit]:
        source = document.source
        refuse_comments(node)
        if b"\n" in document.text(node) and b"#" in rest_of_line(source, node.end_byte):
            raise Unsafe
        if b"del" in document.words(function.start, function.end):
            raise Unsafe
        return spaced(source, swap(source, left, right))

    label = f"tests{min(first, second)},{max(first, second)}"
    return Form(function.context(label, document.anchors(node)), first < second, flip)


RULE = Rule("operand-order", 1.0, find, tokens=(b"and", b"or"), usual=0.8)
