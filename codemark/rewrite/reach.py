"""Which names a function declares, and which it reaches outside itself, in any grammar."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.scheme.trees import descendants, spelling

_DECLARING_FIELDS = ("left", "name", "declarator", "parameter", "parameters", "alias", "pattern")
_DECLARES = re.compile(
    r"declarat|parameter|pattern|^assignment$|^for_(statement|in_clause)$|named_expression"
    r"|enhanced_for|function_definition|for_expression|foreach|var_spec"
)
_BINDS_A_FIELD = {"arrow_function": "parameter", "lambda_expression": "parameters"}
_MEMBER_FIELDS = ("attribute", "field", "property")


def _declares(parent: Node, node: Node) -> bool:
    if parent.type == "expression_list" and parent.next_sibling:
        return parent.next_sibling.type == ":="
    if parent.type in _BINDS_A_FIELD:
        return node == parent.child_by_field_name(_BINDS_A_FIELD[parent.type])
    if parent.type == "for_in_statement":
        return node == parent.child_by_field_name("left") and bool(
            parent.child_by_field_name("kind")
        )
    fields = [parent.child_by_field_name(field) for field in _DECLARING_FIELDS]
    return bool(_DECLARES.search(parent.type)) and (node in fields or not any(fields))


def reach(root: Node) -> set[str]:
    """The members that the text names, and the other names that it does not declare itself."""
    members, names, declared = set(), set(), set()
    for node in descendants(root):
        if (parent := node.parent) is None or not node.type.endswith(("identifier", "_pattern")):
            continue
        fields = (*_MEMBER_FIELDS, *["name"] * (parent.type == "method_invocation"))
        if node in map(parent.child_by_field_name, fields):
            members.add(spelling(node))
        elif node.child_count or (parent.type == "keyword_argument" and node == parent.child(0)):
            continue
        elif _declares(parent, node):
            declared.add(spelling(node))
        elif node.type == "identifier":
            names.add(spelling(node))
    return members | (names - declared)


def declared_in(root: Node) -> set[str]:
    names = (node for node in descendants(root) if node.type == "identifier")
    return {spelling(name) for name in names if name.parent and _declares(name.parent, name)}
