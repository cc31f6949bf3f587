"""The order of the last two members in `x in (…)`, `isinstance`, `except` and `startswith`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.scanner import fold
from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.layout import rest_of_line, swap
from codemark.languages.python.forms.member_brackets import searched
from codemark.languages.python.habits import REBOUND_BUILTINS, sees_order
from codemark.languages.python.initialisers import is_inert
from codemark.languages.python.lexer import is_constant
from codemark.languages.python.syntax import PyFunction, is_name
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child, parts

_TYPES = frozenset(
    b"bool bytearray bytes complex dict float frozenset int list set str tuple".split()
)


def _members(node: Node, word: bytes) -> Node | None:
    if word == b"in":
        return searched(node)
    if word == b"except":
        caught = node.child_by_field_name("value")
        return parts(caught)[0] if caught and caught.type == "as_pattern" else caught
    call = node if word == b"isinstance" else node.parent
    arguments = parts(child(call, "arguments")) if call and call.type == "call" else []
    return arguments[-1] if len(arguments) == 1 + (word == b"isinstance") else None


def _is_class(node: Node) -> bool:
    last = (node.text or b"").rpartition(b".")[2]
    return is_name(node) and (last in _TYPES or is_constant(last))


def find(function: PyFunction, node: Node, token: Node) -> Form | None:
    document = function.document
    word = document.text(token)
    group = _members(node, word)
    if group is None or group.type not in ("tuple", "list", "set"):
        return None
    members = parts(group)
    if not 2 <= len(members) <= 4:
        return None  # Longer lists tend to be kept in some order.
    if word in (b"isinstance", b"except"):
        if not all(map(_is_class, members)):
            return None
        keys = [int.from_bytes(fold(document.text(member))[-6:]) for member in members[-2:]]
    elif all(member.type == "string" and is_inert(member) for member in members):
        keys = [document.anchors(member) for member in members[-2:]]
    else:
        return None
    if keys[0] == keys[1]:
        return None

    def flip(style: Style) -> list[Edit]:
        if b"\n" in document.text(group) and b"#" in document.text(group):
            raise Unsafe
        if sees_order(word) in style.habits or (word != b"in" and group.type != "tuple"):
            raise Unsafe  # A `startswith` that takes a list is not that of a string.
        if word == b"isinstance" and REBOUND_BUILTINS in style.habits:
            raise Unsafe
        if word == b"isinstance" and b"#" in rest_of_line(document.source, group.end_byte):
            raise Unsafe
        return swap(document.source, members[-2], members[-1])

    label = f"members{sum(keys) if word in (b'isinstance', b'except') else ''}"
    return Form(function.context(label, document.anchors(group)), keys[0] < keys[1], flip)


RULE = Rule(
    "member-order", 1.0, find, tokens=(b"in", b"isinstance", b"except", b"startswith", b"endswith")
)
