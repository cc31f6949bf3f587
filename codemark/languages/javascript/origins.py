"""Describe JavaScript expressions in the candidate generator's terms."""

from __future__ import annotations

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.naming.lexicon import Words
from codemark.languages.naming.roles import product_of
from codemark.languages.naming.variables import Origin, OriginKind
from codemark.scheme.javascript.bindings import iterated
from codemark.scheme.javascript.syntax import (
    arguments,
    bare,
    callee_name,
    last_name,
    operands,
    operator,
    receiver,
)
from codemark.scheme.javascript.values import EQUALITY, LOGICAL, RELATIONAL, is_inert
from codemark.scheme.trees import child, parts, spelling

_LITERALS: dict[str, OriginKind] = {
    "array": "list",
    "object": "dict",
    "string": "text",
    "template_string": "text",
    "number": "number",
    "true": "flag",
    "false": "flag",
}
_MADE_BY: dict[str, OriginKind] = {
    **dict.fromkeys(("Array", "fill"), "list"),
    **dict.fromkeys(("Set", "WeakSet"), "set"),
    **dict.fromkeys(("Map", "WeakMap"), "dict"),
    **dict.fromkeys("Boolean every some includes has test isArray isNaN".split(), "flag"),
    **dict.fromkeys("startsWith endsWith hasOwnProperty isInteger".split(), "flag"),
}
_SAME_MEMBERS = ("sort", "reverse", "slice", "filter", "toSorted", "toReversed")
_ITERATORS = frozenset(
    "map filter forEach some every find findIndex findLast findLastIndex flatMap".split()
)
_NAMESPACES = ("Math", "Object", "JSON", "Array", "Number", "String", "this")
_PIECES = {"": "char", " ": "word", "\\n": "line"}


def noun(node: Node | None) -> Words:
    """What an expression is called, if it is called anything."""
    node = bare(node) if node else None
    if node is None or node.type != "call_expression":
        return split(last_name(node)) if node else ()
    if callee_name(node) in _SAME_MEMBERS:
        return noun(receiver(node))
    return product_of(split(callee_name(node)))


def _piece(call: Node) -> Words:
    """What `split` cuts its text into."""
    given = arguments(call)
    return (_PIECES.get(spelling(given[0])[1:-1], "part") if given else "part",)


def _call(node: Node) -> Origin:
    name, given = callee_name(node), arguments(node)
    if name in _MADE_BY:
        return Origin(_MADE_BY[name])
    if node.type == "new_expression":
        return Origin("instance", split(name))
    subject = receiver(node)
    if name == "get" and given and given[0].type == "string":
        return Origin("attribute", split(spelling(given[0])), noun(subject))
    if name in ("floor", "trunc") and given and (inner := value_origin(given[0])).words:
        return inner if inner.words == ("midpoint",) else Origin("formula")
    if name == "split" and _piece(node) != ("part",):
        return Origin("call", ("split", *_piece(node)), noun(subject))
    if subject is None or spelling(subject) in _NAMESPACES:
        subject = given[0] if given else None
    return Origin("call", split(name), noun(subject))


def _formula(node: Node) -> Origin:
    sign = operator(node)
    left, right = map(bare, operands(node))
    if sign in (*EQUALITY, *RELATIONAL, "in", "instanceof"):
        return Origin("flag")
    if sign in LOGICAL:
        first = value_origin(left)
        if sign != "&&" and is_inert(right):
            return first
        return first if first == value_origin(right) == Origin("flag") else Origin("other")
    if sign == "+" and "text" in (value_origin(left).kind, value_origin(right).kind):
        return Origin("text")
    role = {"-": "difference", "%": "remainder", "*": "multiplied"}.get(sign)
    if sign == "-" and right.type == "number":
        role = None
    elif sign == "%" and right.text == b"10":
        role = "digit"
    elif (sign, right.text) in (("/", b"2"), (">>", b"1"), (">>>", b"1")) and operator(left) == "+":
        bounds = {spelling(side)[:1] for side in operands(left) if side.type == "identifier"}
        role = "midpoint" if bounds in ({"l", "r"}, {"l", "h"}, {"s", "e"}) else None
    return Origin("formula", (role,) if role else ())


def value_origin(value: Node) -> Origin:
    node = bare(value)
    if node.type in ("await_expression", "assignment_expression"):
        return value_origin(parts(node)[-1])
    if node.type in _LITERALS:
        return Origin(_LITERALS[node.type])
    if node.type in ("call_expression", "new_expression"):
        return _call(node)
    if node.type == "binary_expression":
        return _formula(node)
    if node.type == "regex":
        return Origin("formula", ("pattern",))
    if node.type == "unary_expression":
        return Origin("flag" if operator(node) == "!" else "number" if is_inert(node) else "other")
    if node.type == "member_expression":
        owner = noun(child(node, "object"))
        return Origin("call" if noun(node) == ("length",) else "attribute", noun(node), owner)
    if node.type == "subscript_expression":
        key, container = child(node, "index"), noun(child(node, "object"))
        if key.type == "string":
            return Origin("attribute", split(spelling(key)), container)
        return Origin("element", (), container)
    return Origin("other")


def member_origin(iterable: Node, place: int | None = None) -> Origin:
    """What `for … of` gives. `place` is the variable's position in a pattern."""
    node = bare(iterable)
    if node.type == "call_expression" and (subject := receiver(node)):
        name = callee_name(node)
        if name in _SAME_MEMBERS:
            return member_origin(subject, place)
        if name == "entries" and subject.text == b"Object" and place in (0, 1) and arguments(node):
            return Origin("value" if place else "key", (), noun(arguments(node)[0]))
        if name == "split" and place is None:
            return Origin("item", _piece(node), noun(subject))
        if name in ("keys", "values", "matchAll") and place is None:
            return Origin("item", ("match" if name == "matchAll" else name[:-1],))
    return Origin("item", (), noun(node)) if place is None else Origin("other")


def parameter_origin(function: Node, index: int) -> tuple[Origin, Node | None]:
    """What a callback is handed by the built-in method that calls it, and from which object."""
    subject, method = iterated(function) or (None, "")
    if subject is None or spelling(subject) in ("_", "$", "async", "jQuery", "R"):
        return Origin("other"), None
    if method == "catch" and index == 0:
        return Origin("error"), None
    if method in ("reduce", "reduceRight"):
        if index == 0:
            return Origin("formula", ("accumulator",)), None
        index -= 1
    elif method not in _ITERATORS:
        return Origin("other"), None
    if index == 0:
        return member_origin(subject), subject
    # A Map's `forEach` hands over a key.
    is_index = index == 1 and method != "forEach"
    return (Origin("index", (), noun(subject)), subject) if is_index else (Origin("other"), None)
