"""Keep what follows from a variable's first assignment: its type, and when it is freed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from tree_sitter import Node

from codemark.languages.edits import Style, Unsafe
from codemark.languages.python.habits import FINALISERS
from codemark.scheme.python.bindings import parameter_names, targets
from codemark.scheme.python.declarations import is_inert
from codemark.scheme.python.syntax import COMPREHENSIONS, SCOPES, PyFunction
from codemark.scheme.trees import bare, child, descendants, parts

_FILLERS = (b"append", b"add", b"extend", b"update")
_UNTYPED_VALUES = (b"None", b"[]", b"{}", b"set()", b"list()", b"dict()")


def _nodes(statements: Iterable[Node]) -> Iterator[Node]:
    for statement in statements:
        if statement.type in SCOPES:
            yield statement
        else:
            yield from descendants(statement, SCOPES | COMPREHENSIONS)


def _bound_by(node: Node) -> Iterable[Node]:
    if node.type in ("assignment", "for_statement"):
        return targets(child(node, "left"))
    if node.type in ("named_expression", "function_definition", "class_definition"):
        return [child(node, "name")]
    if node.type in ("import_statement", "import_from_statement"):
        imported = node.children_by_field_name("name")
        return [name.child_by_field_name("alias") or parts(name)[0] for name in imported]
    if node.type in ("global_statement", "nonlocal_statement"):
        return parts(node)
    return targets(node) if node.type == "as_pattern_target" else ()


def _filled_by(node: Node) -> Iterable[Node]:
    """The container that gets a member, from which an empty one takes its type."""
    if node.type == "attribute" and child(node, "attribute").text in _FILLERS:
        return [child(node, "object")]
    if node.type == "assignment" and child(node, "left").type == "subscript":
        return [child(child(node, "left"), "value")]
    return ()


def _bound(nodes: Iterable[Node]) -> set[bytes | None]:
    return {name.text for node in nodes for name in _bound_by(node)}


def _bound_or_filled(nodes: Iterable[Node]) -> set[bytes | None]:
    return {name.text for node in nodes for name in (*_bound_by(node), *_filled_by(node))}


def _leaves_the_type_open(node: Node) -> bool:
    if node.type != "assignment" or node.child_by_field_name("type"):
        return False
    return child(node, "right").text in _UNTYPED_VALUES


def _before(function: PyFunction, statement: Node) -> tuple[set[bytes | None], set[bytes | None]]:
    """The variables that have a value ahead of this statement, and those that have a type."""
    if function.node is None:
        return set(), set()
    given = {name.text for name in parameter_names(child(function.node, "parameters"))}
    body = _nodes(parts(child(function.node, "body")))
    earlier = [node for node in body if node.start_byte < statement.start_byte]
    typed = _bound_or_filled(node for node in earlier if not _leaves_the_type_open(node))
    return given | _bound(earlier), given | typed


def refuse_exchange(function: PyFunction, first: list[Node], second: list[Node]) -> None:
    """For a flip that exchanges two blocks: a declaration must stay ahead of what relies on it."""
    early, late = list(_nodes(first)), list(_nodes(second))
    if any(node.type in ("global_statement", "nonlocal_statement") for node in early + late):
        raise Unsafe
    read = {node.text for part in second for node in descendants(part) if node.type == "identifier"}
    only_read = (_bound(early) & read) - _bound(late)
    shared = _bound_or_filled(early) & _bound_or_filled(late) if function.typed else set()
    if only_read or shared:
        bound, typed = _before(function, first[0])
        if only_read - bound or (shared - typed) & (bound | _bound(early)):
            raise Unsafe


def refuse_new_order(
    function: PyFunction, first: list[Node], second: list[Node], style: Style
) -> None:
    """A function that returns frees its variables in the order in which its text names them."""
    if FINALISERS not in style.habits or function.node is None:
        return
    made = _bound(
        node
        for node in _nodes(parts(child(function.node, "body")))
        if node.type != "assignment" or not is_inert(node.child_by_field_name("right") or node)
    )
    made -= _before(function, first[0])[0]

    def order(statements: list[Node]) -> list[bytes | None]:
        names = (name.text for node in _nodes(statements) for name in _bound_by(node))
        return [name for name in dict.fromkeys(names) if name in made]

    if order(first + second) != order(second + first):
        raise Unsafe


def _literal_kind(value: Node) -> object:
    value = bare(value)
    if value.type == "unary_operator":
        return child(value, "argument").type
    if value.type == "string":
        return bytes if b"b" in (value.children[0].text or b"").lower() else str
    if value.type == "tuple":
        return len(parts(value))
    return value.type if value.type in ("integer", "float", "list", "dictionary") else value


def refuse_two_types(function: PyFunction, target: Node, first: Node, second: Node) -> None:
    """For a flip that assigns two values in turn: without a type, the target takes the first's."""
    if function.typed and _literal_kind(first) != _literal_kind(second):
        statement = target.parent or target
        if target.text not in _before(function, statement)[1]:
            raise Unsafe
