"""The description of one language's nodes, scopes and names.

A *position* is where a node stands: `parent`, or `parent.field`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tree_sitter import Node

from codemark.languages.edits import Style

ANY_NAME = "*"
"""Among the names that must stay, it stands for them all."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def reach(node: Node | None, path: str) -> Node | None:
    """Follow fields and `..`, with `/` between them."""
    for step in path.split("/"):
        if node is not None:
            node = node.parent if step == ".." else node.child_by_field_name(step)
    return node


class Declared(NamedTuple):
    name: Node
    start: int
    end: int
    """Between these offsets the name surely means a local. It may do so elsewhere too."""
    kind: str = "value"
    """Or "parameter", "item", "index", "error" or "other"."""
    type: Node | None = None
    value: Node | None = None


class Binder(NamedTuple):
    """A node that declares variables. Its parts are given as paths, for `reach`."""

    names: str
    within: str = ""
    """Their scope. By default it is the rest of what holds the node."""
    kind: str = "value"
    type: str = "type"
    value: str = "value"
    at_once: bool = False
    """Whether the value already sees the name."""


@dataclass(frozen=True, eq=False)
class Grammar:
    binders: Mapping[str, Binder | Callable[[Node], Iterable[Declared]]]
    """By position and type, as `position>type`, or by type alone."""
    uses: frozenset[str]
    """The positions at which an identifier in the scope of a local means that local."""
    members: frozenset[str]
    """Those at which a word never does. A name that stands anywhere else is not changed."""
    reserved: frozenset[str]
    """Keywords, and names that the language or its usual library has taken."""
    idioms: frozenset[str]
    """Names that are a convention, and stay."""
    camel: bool
    seals: Callable[[Node, Style], bool]
    """Whether nothing inside the node may change."""
    hides_parameters: Callable[[Node], bool]
    """Whether no caller, tool or reader of documentation sees what this function's are called."""
    pins: Callable[[Node, Style], Iterable[str]] = lambda node, style: ()
    """The names that this node depends on without holding them as identifiers."""
    splices: Callable[[Node, Style], bool] = lambda node, style: False
    """Whether the text inside the node is put among other tokens, so that only names may change."""
    role: Callable[[Node, Style], str | None] = lambda word, style: None
    """Says "use", "member" or "unknown" where the position does not settle it."""
    patterns: Mapping[str, str] = field(default_factory=dict)
    """Nodes that hold the names to be declared, each with a field that holds none."""
    wrappers: frozenset[str] = frozenset()
    """Nodes between a declaration and its scope."""
    primitives: frozenset[str] | None = None
    """If operators can be overloaded: the types for which they cannot."""
    has_macros: bool = False
    """Whether a name that is no local could stand for any tokens."""
    has_prefix_increment: bool = True

    def names_in(self, pattern: Node) -> Iterator[Node]:
        if pattern.type == "identifier":
            yield pattern
        elif pattern.type in self.patterns:
            other = pattern.child_by_field_name(self.patterns[pattern.type])
            for part in pattern.named_children:
                if part != other:
                    yield from self.names_in(part)

    def holder_of(self, declaration: Node) -> Node:
        holder = declaration.parent or declaration
        while holder.type in self.wrappers and holder.parent:
            holder = holder.parent
        return holder
