"""What can be known about an expression without running it."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.scopes import Local, Write
from codemark.scheme.javascript.syntax import (
    LITERALS,
    bare,
    last_name,
    operands,
    operator,
    receiver,
)
from codemark.scheme.trees import child, parts

LOGICAL = ("&&", "||", "??")
STRICT = ("===", "!==")
EQUALITY = (*STRICT, "==", "!=")
RELATIONAL = ("<", ">", "<=", ">=")
_MOST_WRITES = 30


def is_literal(node: Node) -> bool:
    node = bare(node)
    if node.type == "unary_expression" and operator(node) in ("-", "void"):
        node = bare(child(node, "argument"))
    return node.type in LITERALS


def is_inert(node: Node) -> bool:
    """Whether evaluating it reads nothing, runs nothing and cannot fail."""
    node = bare(node)
    if node.type in ("array", "object"):
        return all(
            is_literal(child(part, "value")) and child(part, "key").type != "computed_property_name"
            if part.type == "pair"
            else is_literal(part)
            for part in parts(node)
        )
    return is_literal(node) or node.type == "regex"


def known_local(function: JsFunction, node: Node) -> Local | None:
    """The variable, if it is declared before this place and nothing can change it unseen."""
    local = function.scopes.local(bare(node))
    if local is None or local.name in function.scopes.doubtful or len(local.writes) > _MOST_WRITES:
        return None
    declaration = local.declaration
    if local.kind == "parameter":
        return None if b"arguments" in function.scopes.free else local
    is_declarator = declaration.holder.type == "variable_declarator"
    ready = declaration.holder.end_byte if is_declarator else declaration.name.end_byte
    return local if ready <= node.start_byte else None


def is_steady(function: JsFunction, node: Node, other: Node) -> bool:
    """Whether this is a literal, or a variable that evaluating `other` cannot change."""
    if is_literal(node):
        return True
    local = known_local(function, node)
    if local is None:
        return False
    if len(local.writes) == 1 and local.kind != "var":
        return True
    return local.scope.function is function.scope and all(
        write.scope.function is function.scope
        and not other.start_byte <= write.name.start_byte < other.end_byte
        for write in local.writes
    )


def is_math(node: Node) -> bool:
    """`Math.PI` or `Math.floor(x)`."""
    subject = receiver(node) if node.type == "call_expression" else None
    subject = child(node, "object") if node.type == "member_expression" else subject
    return subject is not None and subject.text == b"Math"


def _gives_a_primitive(write: Write) -> bool:
    holder = write.holder
    if holder.type == "update_expression":
        return True
    if holder.type == "augmented_assignment_expression":
        return operator(holder)[:-1] not in LOGICAL
    if holder.type == "variable_declarator" and child(holder, "name") == write.name:
        value = holder.child_by_field_name("value")
        return value is None or _is_computed(value)
    is_whole = holder.type == "assignment_expression" and child(holder, "left") == write.name
    return is_whole and _is_computed(child(holder, "right"))


def _is_computed(node: Node) -> bool:
    node = bare(node)
    if node.type == "binary_expression":
        return operator(node) not in LOGICAL
    if node.type == "member_expression" and last_name(node) == "length":
        return True
    computed = ("unary_expression", "update_expression", "template_string")
    return node.type in LITERALS or node.type in computed or is_math(node)


def is_primitive(function: JsFunction, node: Node) -> bool:
    """Whether converting the value runs no `valueOf` or `toString`."""
    local = known_local(function, node)
    return all(map(_gives_a_primitive, local.writes)) if local else _is_computed(node)


def commute(function: JsFunction, first: Node, second: Node, *, converted: bool) -> bool:
    """Whether two operands can be evaluated, and then `converted`, in either order."""
    if not (is_steady(function, first, second) or is_steady(function, second, first)):
        return False
    return not converted or is_primitive(function, first) or is_primitive(function, second)


def is_harmless_test(function: JsFunction, node: Node) -> bool:
    """Whether it is a boolean whose evaluation runs no code and cannot fail."""
    node = bare(node)
    if node.type == "unary_expression" and operator(node) == "!":
        return known_local(function, child(node, "argument")) is not None
    if node.type != "binary_expression" or operator(node) not in EQUALITY:
        return False
    left, right = map(bare, operands(node))
    if not is_literal(right) and not known_local(function, right):
        return False
    if left.type == "unary_expression" and operator(left) == "typeof":
        return is_literal(right) and known_local(function, child(left, "argument")) is not None
    if not known_local(function, left):
        return False
    if operator(node) in STRICT or right.type in ("null", "undefined"):
        return True
    return is_primitive(function, left) and is_primitive(function, right)
