"""The beginning of a function, as a model is shown it.

The p-value is true only if the model's answers owe nothing to the key, except through training.
So an opening, and its place in the order of queries, are made of what marking never changes.
"""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass

from tree_sitter import Node

from codemark.languages import reader_for
from codemark.languages.purity import PURE_ANYWHERE
from codemark.scheme.reader import Reader
from codemark.scheme.trees import descendants, spelling


@dataclass(frozen=True)
class Opening:
    path: str
    name: str
    preamble: str
    """The headers of the classes around the function, its decorators and its comments."""
    head: str
    """From the start of the function's own first line. It ends with no space or line break."""
    has_signature: bool
    """Whether the head goes past the parameters. It stops before any that marking may rename."""
    reach: int
    before: bytes = b""
    after: bytes = b""
    """What the function needs around it to parse by itself."""

    @property
    def prompt(self) -> str:
        return self.preamble + self.head

    @property
    def language(self) -> Reader:
        language = reader_for(self.path)
        assert language is not None
        return language


def reach(function: Node, fields: Mapping[str, str], harmless: Container[str]) -> int:
    """How many different functions and attributes the code names: a measure of its size.

    Lines, tokens and carriers would not do, since marking changes their number. No form adds or
    drops one of these names, no rename touches one, and a rewrite may only if it is pure.
    `fields` gives, for the node types of a call and a member, the field that holds the name.
    """
    named = (
        (node.type, spelling(name))
        for node in descendants(function)
        if node.type in fields
        and (name := node.child_by_field_name(fields[node.type])) is not None
        and name.type.endswith("identifier")
    )
    # A rewrite may also add an inner function, or do without one.
    inner = (n for n in descendants(function) if n != function and "function_de" in n.type)
    own = {spelling(name) for node in inner if (name := node.child_by_field_name("name"))}
    free = PURE_ANYWHERE | own
    return len({(kind, name) for kind, name in named if name not in harmless and name not in free})
