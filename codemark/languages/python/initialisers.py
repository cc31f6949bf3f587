"""Refuse to move an assignment if something could tell when it happens."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.edits import Style, Unsafe
from codemark.languages.python.habits import FINALISERS
from codemark.languages.python.scopes import Scopes
from codemark.scheme.python.syntax import SCOPES, PyFunction
from codemark.scheme.trees import ancestors, descendants, spelling


def refuse_captured(function: PyFunction, names: list[Node], style: Style) -> None:
    """On a loop's next pass the variable is no longer new.

    Assigning to it then frees its old value, and a closure made earlier can watch it. A string
    such as pandas's "price > @limit" can read it at any time.
    """
    for name in names:
        in_loop = any(
            above.type in ("for_statement", "while_statement") for above in ancestors(name)
        )
        releases = name.parent and (name.parent.text or b"").rstrip(b")").endswith(b"None")
        if in_loop and (releases or FINALISERS in style.habits):
            raise Unsafe
    if function.node and not Scopes(function.node).pinned.isdisjoint(map(spelling, names)):
        raise Unsafe
    spelled = {name.text for name in names}
    for scope in descendants(function.node or function.document.root):
        lazy = scope.type in SCOPES or scope.type == "generator_expression"
        if lazy and scope != function.node:
            inside = {node.text for node in descendants(scope) if node.type == "identifier"}
            if spelled & inside:
                raise Unsafe


def refuse_shared(function: PyFunction, name: bytes) -> None:
    """Storing a shared variable back into itself could undo another thread's write."""
    declared = rb"\b(global|nonlocal)\b(.|\\\n)*\b%s\b" % re.escape(name)
    if re.search(declared, function.document.source):
        raise Unsafe
