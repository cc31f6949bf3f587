"""The values that can be read off JavaScript, or JSON with comments, without running it."""

from __future__ import annotations

import functools
from typing import Any

import tree_sitter_typescript
from tree_sitter import Language, Node, Parser

_TYPESCRIPT = Language(tree_sitter_typescript.language_typescript())
_WRAPPERS = ("parenthesized_expression", "as_expression", "satisfies_expression")
_CONSTANTS = {"true": True, "false": False, "null": None}


@functools.lru_cache(maxsize=32)
def parse(text: str) -> Node:
    return Parser(_TYPESCRIPT).parse(text.encode("utf-8", "replace")).root_node


def spelled(node: Node | None) -> str:
    return (node.text or b"").decode("utf-8", "replace") if node else ""


def value_of(node: Node | None) -> Any:
    """A literal's value. Any other expression stands as its own text."""
    if node is None:
        return None
    members = [child for child in node.named_children if child.type != "comment"]
    if node.type in _WRAPPERS and members:
        return value_of(members[0])
    if node.type == "object":
        pairs = (member.child_by_field_name for member in members if member.type == "pair")
        return {str(value_of(field("key"))): value_of(field("value")) for field in pairs}
    if node.type == "array":
        return list(map(value_of, members))
    text = spelled(node)
    if node.type in ("string", "template_string"):
        return text[1:-1].replace('\\"', '"')
    return int(text) if text.isdecimal() else _CONSTANTS.get(text, text)


def read_json(text: str) -> Any:
    """Comments and trailing commas are allowed. Raises ValueError."""
    tree = parse(f"({text}\n)")
    value = None if tree.has_error else value_of(tree.named_children[0].named_children[0])
    if not isinstance(value, dict | list):
        raise ValueError("it is not valid JSON")
    return value
