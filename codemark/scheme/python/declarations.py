"""Which assignments can move, and which declare a variable's type."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.python.syntax import PyFunction
from codemark.scheme.trees import child, descendants, parts

_CONSTANTS = frozenset({"integer", "float", "true", "false", "none"})


def _first_bindings(function: PyFunction, block: list[Node], before: int) -> set[bytes]:
    """Variables that the block assigns, and that nothing before that offset mentions.

    A type checker takes their type from whichever assignment comes first.
    """
    document = function.document
    names: set[bytes] = set()
    for statement in block:
        for node in descendants(statement, ("call", "return_statement", "raise_statement")):
            if node.type in ("assignment", "for_statement"):
                target = child(node, "left")
                for leaf in [target] if target.type == "attribute" else descendants(target):
                    if leaf.type == "attribute" or leaf.type == "identifier":
                        names.add(document.text(leaf))
            elif node.type in ("function_definition", "class_definition", "as_pattern_target"):
                names.add(document.text(parts(node)[0]))
    return {name for name in names if not function.mentions(name, end=before)}


def declare_the_same(function: PyFunction, first: list[Node], second: list[Node]) -> bool:
    """Whether swapping two blocks would change the type that a checker infers for a name."""
    start = first[0].start_byte
    return function.typed and bool(
        _first_bindings(function, first, start) & _first_bindings(function, second, start)
    )


def is_inert(value: Node) -> bool:
    """A constant or an empty container: evaluating it runs no code and reads no variable."""
    if value.type == "unary_operator":
        return child(value, "argument").type in ("integer", "float")
    if value.type == "string":
        return all(part.type != "interpolation" for part in value.named_children)
    if value.type in ("list", "dictionary", "tuple"):
        return not value.named_child_count
    return value.type in _CONSTANTS


def is_new(function: PyFunction, name: Node, before: Node) -> bool:
    """Whether a plain local is first mentioned at or after the statement `before`."""
    if name.type != "identifier":
        return False
    text = function.document.text(name)
    return text not in function.document.words(
        function.node.start_byte if function.node else function.start, before.start_byte
    )
