"""Where a flip would change what TypeScript infers, or when a variable is ready."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.scheme.javascript.choices import Choice
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.scopes import Local
from codemark.scheme.javascript.syntax import CASTS, FUNCTION_DECLARATIONS, bare
from codemark.scheme.trees import ancestors, parts

_NULLABLE = re.compile(rb"\b(?:null|undefined|void|any|unknown)\b")


def may_be_unset(function: JsFunction, node: Node) -> bool:
    """Whether a hoisted function could get here before a `let` or `const` that this reads."""
    scopes = function.scopes
    hoisted = [a for a in ancestors(node) if a.type in FUNCTION_DECLARATIONS]
    return any(
        name.text in scopes.doubtful and name.start_byte < local.declaration.holder.end_byte
        for local in scopes.mentioned(node)
        if local.kind in ("let", "const")
        and any(local.declaration.name.start_byte < a.start_byte for a in hoisted)
        for name in scopes.names_in(local.scope.node)
    )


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
