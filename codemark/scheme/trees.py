"""Small helpers for tree-sitter trees of any grammar."""

from __future__ import annotations

from collections.abc import Container, Iterator

from tree_sitter import Node

MALFORMED = (LookupError, StopIteration, ValueError, RecursionError)
"""How a rule fails on a tree that error recovery has left incomplete."""


def parts(node: Node) -> list[Node]:
    """The named children, without comments."""
    return [child for child in node.named_children if not child.is_extra or child.is_error]


def child(node: Node, field: str) -> Node:
    """A field that the grammar requires. Raises LookupError in a broken tree."""
    found = node.child_by_field_name(field)
    if found is None:
        raise LookupError(field)
    return found


def bare(node: Node) -> Node:
    """The expression inside any parentheses."""
    while node.type == "parenthesized_expression":
        node = parts(node)[0]
    return node


def wrapped(node: Node) -> Node:
    """The expression with all of its parentheses."""
    while (parent := node.parent) is not None and parent.type == "parenthesized_expression":
        node = parent
    return node


def descendants(node: Node, opaque: Container[str] = ()) -> Iterator[Node]:
    """The node and the named nodes below it in order, not looking inside `opaque` types."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        if current is node or current.type not in opaque:
            pending += reversed(current.named_children)


def ancestors(node: Node) -> Iterator[Node]:
    while (parent := node.parent) is not None:
        yield parent
        node = parent


def first_error(root: Node) -> str | None:
    """Where the grammar first fails to read the text."""
    if not root.has_error:
        return None
    node = root
    while not node.is_error and (broken := [c for c in node.children if c.has_error]):
        node = broken[0]
    return f"line {node.start_point.row + 1}: invalid syntax"


def spelling(node: Node) -> str:
    return (node.text or b"").decode("utf-8", "replace")


def line_start(source: bytes, offset: int) -> int:
    return source.rfind(b"\n", 0, offset) + 1


def starts_line(source: bytes, node: Node) -> bool:
    return not source[line_start(source, node.start_byte) : node.start_byte].strip()


def adjacent(first: Node, second: Node) -> bool:
    """Whether no blank line or comment line lies between two statements."""
    return second.start_point.row - first.end_point.row <= 1
