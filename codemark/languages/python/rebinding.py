"""Whether a file calls something else by the name of a builtin that the rules rely on."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.scheme.python.syntax import SCOPES
from codemark.scheme.trees import ancestors, child

_RELIED_ON = rb"(?:len|ord|isinstance|sorted|min|max|open|print|map|filter|reduce)\b"
_MENTION = re.compile(rb"(?<![\w.])" + _RELIED_ON)
_EXPORTED = re.compile(rb"(?m)^(?:(?:def|class) %s|%s *=)" % (_RELIED_ON, _RELIED_ON))
_BINDS_ITS_PARTS = frozenset(
    {"parameters", "lambda_parameters", "typed_parameter", "as_pattern_target", "global_statement"}
    | {"pattern_list", "tuple_pattern", "list_pattern"}
)
_BINDS_A_FIELD = {
    **dict.fromkeys(("assignment", "for_statement", "for_in_clause"), "left"),
    **dict.fromkeys(("default_parameter", "typed_default_parameter", "named_expression"), "name"),
    **dict.fromkeys(("function_definition", "class_definition"), "name"),
    "aliased_import": "alias",
}


def _binds(holder: Node, name: Node) -> bool:
    if holder.type == "dotted_name":
        statement = holder.parent
        if statement is None or statement.type != "import_from_statement":
            return False
        module = child(statement, "module_name")
        return module != holder and module.text not in (b"builtins", b"io", b"functools")
    if field := _BINDS_A_FIELD.get(holder.type):
        return holder.child_by_field_name(field) == name
    return holder.type in _BINDS_ITS_PARTS


def exports_a_builtin(source: bytes) -> bool:
    """Whether `import *` from this file would rebind one."""
    return _EXPORTED.search(source) is not None


def rebinds_a_builtin(source: bytes, root: Node) -> bool:
    calls: list[Node] = []
    scopes: list[tuple[bytes, Node]] = []
    for mention in _MENTION.finditer(source):
        name = root.descendant_for_byte_range(*mention.span())
        if name is None or name.type != "identifier" or (holder := name.parent) is None:
            continue
        if holder.type == "call":
            calls.append(name)
        elif _binds(holder, name):
            scope = next((above for above in ancestors(holder) if above.type in SCOPES), root)
            scopes.append((mention[0], root if holder.type == "global_statement" else scope))
    return any(
        call.text == spelled and scope.start_byte <= call.start_byte < scope.end_byte
        for spelled, scope in scopes
        if scope.type != "class_definition"
        for call in calls
    )
