"""Whether a function reads its own variables by name, through `locals()`, `eval` or the like."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.python.scopes import Scopes
from codemark.scheme.trees import child, descendants, parts, spelling

_OWN_NAMES = frozenset({"locals", "eval", "exec", "execfile", "breakpoint"})
_OWN_NAMES_WITHOUT_ARGUMENTS = frozenset({"vars", "dir"})
BUILTINS = _OWN_NAMES | _OWN_NAMES_WITHOUT_ARGUMENTS


def reads_own_names(definition: Node, aliases: frozenset[str]) -> str | None:
    """The builtin through which a function sees its variables by name."""
    scopes = Scopes(definition)
    suspects = BUILTINS | aliases
    # A parameter called `locals` or `dir` is not the builtin.
    uses = [node for name in sorted(suspects & scopes.outside) for node in scopes.occurrences[name]]
    uses += [
        node
        for node in descendants(definition)
        if node.type == "attribute" and spelling(child(node, "attribute")) in suspects
        if "builtins" in spelling(node) or spelling(child(node, "attribute")) in aliases
    ]
    if re.search(r"\bfrom builtins import\b", spelling(definition)):
        return "builtins"
    for node in uses:
        name, call = spelling(node).rpartition(".")[2], node.parent
        if call is None or call.type != "call":
            return name
        given = parts(child(call, "arguments"))
        plain = [a for a in given if a.type not in ("list_splat", "dictionary_splat", "none")]
        # `vars(thing)` and `eval(text, {})` look elsewhere.
        elsewhere = plain if name in _OWN_NAMES_WITHOUT_ARGUMENTS else []
        if name in ("eval", "exec") and len(plain) == len(given):
            elsewhere = [a for a in plain[1:] if _is_namespace(a, scopes)]
        if not elsewhere:
            return name
    return None


def _is_namespace(argument: Node, scopes: Scopes) -> bool:
    """Whether this is surely a dictionary. A None would mean the caller's own variables."""
    first = next(iter(scopes.occurrences.get(spelling(argument), ())), None)
    holder = first.parent if first else None
    if holder is not None and holder.type == "assignment":
        argument = holder.child_by_field_name("right") or argument
    return argument.type == "dictionary" or spelling(argument) == "globals()"


def aliases_in(source: bytes) -> set[str]:
    """Other names for those builtins: `peek = locals`, `from builtins import eval as run`."""
    names = rb"(?:builtins\.)?(?:locals|eval|exec|vars|dir)"
    found = re.findall(rb"(?m)^(\w+)[ \t]*=[ \t]*%s[ \t]*(?:#.*)?$" % names, source)
    if b"builtins" in source:
        found += re.findall(rb"\b%s\s+as\s+(\w+)" % names, source)
    return {name.decode() for name in found}
