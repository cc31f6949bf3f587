"""`sorted(x, key=f, reverse=True)` ↔ `reverse=True, key=f`, for builtins that cannot tell."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.layout import swap
from codemark.languages.python.habits import REBOUND_BUILTINS
from codemark.languages.python.initialisers import is_inert
from codemark.languages.python.syntax import PyFunction
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child, parts


def find(function: PyFunction, node: Node, callee: Node) -> Form | None:
    if node.type != "call" or child(node, "function") != callee:
        return None
    pair = parts(child(node, "arguments"))[-2:]
    if len(pair) != 2 or any(argument.type != "keyword_argument" for argument in pair):
        return None
    if not any(is_inert(child(argument, "value")) for argument in pair):
        return None
    document = function.document
    first, second = (document.text(child(argument, "name")) for argument in pair)

    def flip(style: Style) -> list[Edit]:
        if REBOUND_BUILTINS in style.habits or b"#" in document.text(node):
            raise Unsafe
        return swap(document.source, *pair)

    return Form(function.context("keywords", document.anchors(node)), first < second, flip)


RULE = Rule(
    "keyword-order", 1.0, find, tokens=(b"sorted", b"min", b"max", b"open", b"print"), usual=0.8
)
