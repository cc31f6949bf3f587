"""What rewrite mode and the braced languages both ask of a function's node."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.trees import spelling


def _inner(node: Node) -> Node | None:
    if node.type == "reference_declarator" and node.named_children:
        return node.named_children[0]
    return node.child_by_field_name("declarator") or node.child_by_field_name("name")


def function_name(function: Node) -> str:
    """Empty if it has none. In C it lies at the bottom of the declarators."""
    node = function
    while inner := _inner(node):
        node = inner
    return spelling(node) if node != function else ""
