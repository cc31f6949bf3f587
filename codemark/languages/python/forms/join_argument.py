"""`", ".join(str(x) for x in xs)` ↔ the same with a list, which `join` makes in any case."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.python.syntax import PyFunction
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import child, descendants, parts, spelling

_NEVER_STOP = frozenset(
    """abs bin chr format hex int len lower lstrip ord replace repr rstrip str strip title
    upper""".split()
)


def _is_plain(pieces: Node) -> bool:
    """A generator cannot wait for anything, and turns a callee's StopIteration into an error."""
    for node in descendants(pieces):
        if node.type in ("await", "yield", "named_expression"):
            return False
        if node.type == "for_in_clause" and node.children[0].type == "async":
            return False
    member, first, *others = parts(pieces)
    calls = (n for part in (member, *others) for n in descendants(part) if n.type == "call")
    names = (spelling(child(call, "function")).rpartition(".")[2] for call in calls)
    return first.type == "for_in_clause" and _NEVER_STOP.issuperset(names)


def find(function: PyFunction, callee: Node, word: Node) -> Form | None:
    call = callee.parent
    if callee.type != "attribute" or call is None or call.type != "call":
        return None
    separator, arguments = child(callee, "object"), child(call, "arguments")
    given = parts(arguments) if arguments.type == "argument_list" else [arguments]
    if separator.type != "string" or len(given) != 1:
        return None
    (pieces,) = given
    is_list = pieces.type == "list_comprehension"
    if (pieces != arguments and not is_list) or not _is_plain(pieces):
        return None
    document = function.document

    def flip(style: Style) -> list[Edit]:
        inside = document.text(pieces)[1:-1]
        if b"\n" in document.text(arguments):
            raise Unsafe
        return [Edit(*arguments.byte_range, (b"(%s)" if is_list else b"([%s])") % inside)]

    anchors = add(*map(document.anchors, [separator, *parts(pieces)]))
    return Form(function.context("join", anchors), is_list, flip)


RULE = Rule("join-argument", 2.0, find, tokens=(b"join",), usual=0.2)
