"""`a if c else b` ↔ `b if not c else a`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.layout import rest_of_line, swap
from codemark.languages.python.choices import Choice
from codemark.languages.python.conditions import is_negative, negated
from codemark.languages.python.syntax import PyFunction
from codemark.languages.python.writing import refuse_comments, spaced
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import wrapped


def find(function: PyFunction, node: Node, keyword: Node) -> Form | None:
    if node.type != "conditional_expression" or not (choice := Choice.of(node)):
        return None
    negative = is_negative(function, choice.condition)
    outer = wrapped(node).parent
    if negative is None or not choice.is_plain() or choice.is_idiom(function):
        return None
    if outer is not None and outer.type == "conditional_expression":
        return None
    document = function.document
    if document.text(choice.condition).removeprefix(b"not ") in (
        document.text(choice.then),
        document.text(choice.otherwise),
    ):
        return None  # `x if x else y` reads one way only.

    def flip(style: Style) -> list[Edit]:
        source, text = document.source, document.text
        refuse_comments(wrapped(node))
        if b"\n" in text(node) and b"#" in rest_of_line(source, node.end_byte):
            raise Unsafe
        if b"\n" in text(choice.then) + text(choice.otherwise) or b":=" in text(node):
            raise Unsafe
        if b"as" in document.words(*node.byte_range):
            raise Unsafe  # In `with a if c else b as f`, the grammar takes `b as f` for a value.
        opposite = replace(choice.condition, negated(function, choice.condition, style))
        return spaced(source, [opposite, *swap(source, choice.then, choice.otherwise)])

    context = function.context("order", document.anchors(choice.condition), node)
    return Form(context, negative, flip)


RULE = Rule("conditional-order", 2.0, find, tokens=(b"else",), usual=0.18)
