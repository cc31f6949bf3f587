"""The `names` channel for JavaScript: one binding for each variable and each parameter.

Names that the marker would never change are left out, since they would only add noise.
"""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.scheme.javascript.functions import JsFunction, first_value
from codemark.scheme.javascript.scopes import Local, Write
from codemark.scheme.javascript.syntax import bare, holder, last_name, receiver, takes_a_name
from codemark.scheme.sites import Binding
from codemark.scheme.table import Channel
from codemark.scheme.trees import child

_ORDINARY = re.compile(rb"_?[a-z]\w*+|[A-Z]")
"""Not a class, a constant, a JSX component or a `$service`."""
_CONVENTIONAL = frozenset(
    b"""args thisArg self that req props exports module require resolve reject React""".split()
)
_PHRASE = re.compile(rb"^find[A-Z]|[a-z](?:Of|At|By)$")
_PROPERTY_MODIFIERS = ("accessibility_modifier", "readonly", "override_modifier", "decorator")
_DEFAULTED = ("assignment_pattern", "required_parameter", "optional_parameter")


def written_value(write: Write) -> Node | None:
    """What the variable is given there as a whole, a default included."""
    parent, _ = holder(write.name)
    if parent.type in (*_DEFAULTED, "variable_declarator") or "assignment" in parent.type:
        return parent.child_by_field_name("value") or parent.child_by_field_name("right")
    return None


def _is_visible(function: JsFunction, local: Local) -> bool:
    """Whether the name is also a key, a property, a function's `.name` or a callee."""
    if any(node.type != "identifier" for node in local.occurrences):
        return True
    if local.kind == "parameter":
        if any(part.type in _PROPERTY_MODIFIERS for part in local.declaration.holder.children):
            return True
    document = function.document
    for node in local.occurrences:
        first, last = document.token_range(*node.byte_range)
        if first < last and document.is_callee[first]:
            return True
    return any((value := written_value(w)) and takes_a_name(value) for w in local.writes)


def iterated(function: Node) -> tuple[Node, str] | None:
    """The object and the method, if this function is the callback in `object.method(callback)`."""
    listed, _ = holder(function)
    call = listed.parent if listed.type == "arguments" else None
    subject = receiver(call) if call is not None and call.type == "call_expression" else None
    return (subject, last_name(child(call, "function"))) if call and subject else None


def _echo(value: Node) -> str:
    """The last word of the value, or of what it calls or picks from."""
    value = bare(value)
    while value.type in ("call_expression", "await_expression", "subscript_expression"):
        value = bare(value.named_children[0])
    if value.type == "new_expression":
        value = child(value, "constructor")
    return last_name(value).replace("_", "").lower()


def binding_of(function: JsFunction, local: Local) -> Binding | None:
    name = local.name
    if not _ORDINARY.fullmatch(name) or name in function.scopes.doubtful:
        return None
    if name in _CONVENTIONAL or (name == b"res" and local.kind == "parameter"):
        return None
    if not local.occurrences or _is_visible(function, local):
        return None
    # `maxAge` beside `options.maxAge`, and `indexOf`, are named after something else.
    if not name.islower() and (name in function.properties or _PHRASE.search(name)):
        return None
    value = first_value(local)
    anchors = function.document.anchors(value) if value else 0
    role = local.kind if local.kind in ("parameter", "catch") else "="
    if role == "parameter" and function.outer and function.node:
        source = iterated(function.node)
        value = source[0] if source else None
    context = function.context(f"{role}{local.position}", anchors)
    echo = _echo(value) if value else ""
    # `list2` has to match `list1`, so it is no choice.
    if name[-1:].isdigit() and (role != "parameter" or not name.endswith(b"1")):
        echo = name.decode().replace("_", "").lower()
    return Binding(name.decode(), Channel.NAMES, context, echo, local.declaration.name)
