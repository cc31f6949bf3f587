"""Where a flip would change what TypeScript infers, or when a variable is ready."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.scheme.javascript import syntax
from codemark.scheme.javascript.bindings import written_value
from codemark.scheme.javascript.choices import Choice
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.scopes import Local
from codemark.scheme.javascript.syntax import (
    CASTS,
    FUNCTION_DECLARATIONS,
    PLAIN_TYPES,
    bare,
    last_name,
)
from codemark.scheme.javascript.values import is_primitive, known_local
from codemark.scheme.trees import ancestors, child, parts

_NULLABLE = re.compile(rb"\b(?:null|undefined|void|any|unknown)\b")


def takes_a_name(value: Node) -> bool:
    """Whether a function or class gets its `.name` from its variable, type arguments or not."""
    while (value := bare(value)).type == "instantiation_expression":
        value = parts(value)[0]
    return syntax.takes_a_name(value)


def _may_be_skipped(local: Local, node: Node) -> bool:
    """Whether a jump to a later case, or the head of its own loop, gets here first."""
    holder = local.declaration.holder
    if holder.type == "for_in_statement":
        return node.start_byte < child(holder, "body").start_byte
    case = holder.parent.parent if holder.parent else None
    return local.scope.node.type == "switch_body" and case not in [*ancestors(node)]


def may_be_unset(function: JsFunction, node: Node) -> bool:
    """Whether the program could get here before a `let` or `const` that this reads."""
    scopes = function.scopes
    lexical = [local for local in scopes.mentioned(node) if local.kind in ("let", "const")]
    hoisted = [a for a in ancestors(node) if a.type in FUNCTION_DECLARATIONS]
    return any(_may_be_skipped(local, node) for local in lexical) or any(
        name.text in scopes.doubtful and name.start_byte < local.declaration.holder.end_byte
        for local in lexical
        if any(local.declaration.name.start_byte < a.start_byte for a in hoisted)
        for name in scopes.names_in(local.scope.node)
    )


def is_surely_primitive(function: JsFunction, node: Node) -> bool:
    """The scheme takes any `.length` for a number, but it can hold an object."""
    local = known_local(function, node)
    if local and (declared := local.declaration.holder.child_by_field_name("type")):
        return declared.text in PLAIN_TYPES
    values = [written_value(write) for write in local.writes] if local else [node]
    lengths = (value for value in values if value and last_name(value) == "length")
    return is_primitive(function, node) and next(lengths, None) is None


def starts_an_evolving_array(local: Local, *values: Node) -> bool:
    """TypeScript lets an untyped variable's type grow only from a `[]` that stands alone."""
    if local.kind == "parameter" or local.declaration.holder.child_by_field_name("type"):
        return False
    return any(bare(value).type == "array" and not parts(bare(value)) for value in values)


def may_smuggle_null(choice: Choice, declared: Node | None) -> bool:
    """Beside an arm of type `any`, a `null` passes for any declared type. Alone it does not."""
    if declared is None or _NULLABLE.search(declared.text or b""):
        return False
    return any(bare(arm).type in ("null", "undefined") for arm in choice[1:])


def is_cast(choice: Choice, statement: Node) -> bool:
    """Whether the whole `?:` has a cast, which two statements could not share."""
    node = choice.condition.parent
    while node is not None and node != statement and node.type not in CASTS:
        node = None if node.type == "type_assertion" else node.parent
    return node != statement
