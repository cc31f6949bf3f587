"""What rewrite mode needs to know about a language: node types and snippets, but no rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tree_sitter import Node


@dataclass(frozen=True)
class Dialect:
    fence: str
    """The language's name on a Markdown code fence."""
    parse: Callable[[bytes], Node]
    functions: frozenset[str]
    blocks: frozenset[str]
    """Node types whose children are statements."""
    hit: str
    """An expression that is true, and creates the file or folder {path}. {name} is unique."""
    harmless: frozenset[str]
    """Functions and methods without outside effects, which a rewrite may bring in or drop."""
    braces: bool = True
    statement: str = "{hit};"
    test: str = "(({code}) ? {hit} : !{miss})"
    operand: str = "({hit} && ({code}))"
    prelude: str = ""
    epilogue: str = ""
    """Put around a file that has probes in it."""
    prepare: Callable[[bytes], bytes] = lambda source: source
    """What else such a file needs."""
    lazy: Mapping[str, str] | None = None
    """For node types that may never evaluate an expression, the field that holds it."""
