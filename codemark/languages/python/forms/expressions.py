"""Flips of the Python forms that concern the spelling of one expression."""

from __future__ import annotations

from itertools import pairwise

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, replace
from codemark.languages.layout import rest_of_line, swap
from codemark.languages.python.habits import (
    REBOUND_BUILTINS,
    STOPS_UNSEEN,
    may_be_no_class,
    sees_order,
)
from codemark.languages.python.linters import refuse_mergeable
from codemark.languages.python.scopes import Scopes
from codemark.languages.python.writing import refuse_comments, spaced
from codemark.scheme.python.syntax import PyFunction
from codemark.scheme.trees import parts, spelling


def de_morgan(
    function: PyFunction,
    node: Node,
    style: Style,
    whole: Node,
    spread: bool,
    operator: Node,
    sides: list[Node],
) -> list[Edit]:
    document = function.document
    if b"\n" in document.text(whole):
        raise Unsafe
    if spread and operator.type == "and":
        refuse_mergeable(sides)
    left, right = map(document.text, sides)
    other = b"and" if operator.type == "or" else b"or"
    template = b"not (%s %s %s)" if spread else b"not %s %s not %s"
    return spaced(document.source, [replace(whole, template % (left, other, right))])


def join_argument(
    function: PyFunction, node: Node, style: Style, pieces: Node, arguments: Node, is_list: bool
) -> list[Edit]:
    document = function.document
    inside = document.text(pieces)[1:-1]
    if b"\n" in document.text(arguments):
        raise Unsafe
    if STOPS_UNSEEN in style.habits or b"StopIteration" in document.source:
        raise Unsafe  # It leaves a list comprehension as it is, and a generator as RuntimeError.
    return [Edit(*arguments.byte_range, (b"(%s)" if is_list else b"([%s])") % inside)]


def keyword_order(function: PyFunction, node: Node, style: Style, pair: list[Node]) -> list[Edit]:
    document = function.document
    if REBOUND_BUILTINS in style.habits or b"#" in document.text(node):
        raise Unsafe
    return swap(document.source, *pair)


def length_bound(
    function: PyFunction,
    node: Node,
    style: Style,
    operator: Node,
    other: bytes,
    right: Node,
    bounds: tuple[int, int],
) -> list[Edit]:
    if REBOUND_BUILTINS in style.habits:
        raise Unsafe
    return [replace(operator, other), replace(right, b"%d" % bounds[1])]


def member_brackets(
    function: PyFunction, node: Node, style: Style, loop: bool, is_list: bool, members: Node
) -> list[Edit]:
    if function.typed and loop and not is_list and parts(members)[0].type != "integer":
        raise Unsafe  # Joined, `A()` and `B()` are their base, and "r" and "w" any string.
    start, end = members.start_byte, members.end_byte
    opening, closing = (b"(", b")") if is_list else (b"[", b"]")
    return [Edit(start, start + 1, opening), Edit(end - 1, end, closing)]


def _may_be_no_class(function: PyFunction, member: Node, style: Style) -> bool:
    """`isinstance` stops at the first match, and objects only to a member that it reaches."""
    path = spelling(member).split(".")
    if may_be_no_class(path[-1]) in style.habits:
        return True
    return function.node is not None and path[0] not in Scopes(function.node).outside


def member_order(
    function: PyFunction, node: Node, style: Style, group: Node, word: bytes, members: list[Node]
) -> list[Edit]:
    document = function.document
    if b"\n" in document.text(group) and b"#" in document.text(group):
        raise Unsafe
    if sees_order(word) in style.habits or (word != b"in" and group.type != "tuple"):
        raise Unsafe  # A `startswith` that takes a list is not that of a string.
    if word == b"isinstance" and REBOUND_BUILTINS in style.habits:
        raise Unsafe
    if word == b"isinstance" and any(_may_be_no_class(function, m, style) for m in members[-2:]):
        raise Unsafe
    if word == b"isinstance" and b"#" in rest_of_line(document.source, group.end_byte):
        raise Unsafe
    return swap(document.source, members[-2], members[-1])


def operand_order(
    function: PyFunction, node: Node, style: Style, left: Node, right: Node
) -> list[Edit]:
    document = function.document
    source = document.source
    refuse_comments(node)
    if b"\n" in document.text(node) and b"#" in rest_of_line(source, node.end_byte):
        raise Unsafe
    words = document.words(function.start, function.end)
    caught = {name for before, name in pairwise(words) if before == b"as"}
    if b"del" in words or caught.intersection(document.words(*node.byte_range)):
        raise Unsafe  # Either can leave a parameter unbound.
    return spaced(source, swap(source, left, right))
