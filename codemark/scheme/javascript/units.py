"""Split a file into units: the smallest statement or member around each outermost function."""

from __future__ import annotations

import functools
from dataclasses import dataclass

from tree_sitter import Node

from codemark.scheme.document import Document
from codemark.scheme.javascript.lexer import SCANNER
from codemark.scheme.javascript.parsing import JAVASCRIPT, parse_tree
from codemark.scheme.javascript.scopes import Scopes
from codemark.scheme.javascript.syntax import (
    CLASSES,
    DECLARATIONS,
    FUNCTION_VALUES,
    FUNCTIONS,
    arguments,
    bare,
    callee_name,
    receiver,
    statements,
)
from codemark.scheme.trees import MALFORMED, child, starts_line

_LISTS = frozenset({"program", "statement_block", "class_body", "object", "ERROR"})
_AT_HOME_OUTSIDE = FUNCTIONS | CLASSES | {"import_statement", "export_statement", "hash_bang_line"}
_WITHOUT_FUNCTIONS = frozenset(
    {"import_statement", "type_alias_declaration", "interface_declaration", "type_annotation"}
    | {"string", "comment"}
)


@dataclass(frozen=True)
class Piece:
    """A unit's nodes: one statement or member, or a run of loose statements."""

    nodes: list[Node]
    scopes: Scopes


@dataclass(frozen=True)
class Parsed:
    document: Document
    pieces: list[Piece]
    typed: bool


def _module_wrappers(call: Node) -> list[Node]:
    """The functions that only give a module its scope: an IIFE, a UMD factory, AMD's `define`."""
    callee = bare(child(call, "function"))
    if callee_name(call) in ("call", "apply") and (subject := receiver(call)):
        callee = bare(subject)
    if callee.type not in FUNCTION_VALUES and callee.text != b"define":
        return []
    found = [node for node in (callee, *map(bare, arguments(call))) if node.type in FUNCTION_VALUES]
    return [node for node in found if _holds_functions(child(node, "body"))]


def _holds_functions(body: Node) -> bool:
    return any(
        node.type in FUNCTIONS
        or node.type in CLASSES
        or (
            node.type in (*DECLARATIONS, "expression_statement")
            and b"function" in SCANNER.split(node.text or b"")[2::3]
        )
        for node in statements(body)
    )


def _look_into(member: Node) -> list[Node] | None:
    """The members of the lists inside this one. None if it holds a function of its own."""
    found: list[Node] = []
    wrappers: set[Node] = set()
    pending = [member]
    while pending:
        node = pending.pop()
        kind = node.type
        if kind in FUNCTIONS and node not in wrappers:
            return None
        if kind == "call_expression":
            try:
                wrappers.update(_module_wrappers(node))
            except MALFORMED:
                continue
        if kind in _LISTS:
            found += node.named_children
        elif kind not in _WITHOUT_FUNCTIONS:
            pending += reversed(node.named_children)
    return found


def unit_nodes(root: Node) -> list[Node]:
    found, pending = [], [root]
    while pending:
        member = pending.pop()
        if (inner := _look_into(member)) is None:
            found.append(member)
        else:
            pending += reversed(inner)
    return found


def _loose_runs(source: bytes, root: Node, has_units: bool) -> list[list[Node]]:
    """Runs of statements that were cut out of a function whose header is missing."""
    runs: list[list[Node]] = [[]]
    body = statements(root)
    if has_units and len(body) == 1:
        return []  # A unit by itself, however it is indented.
    returns = any(node.type == "return_statement" for node in body)
    for node in body:
        indented = 0 < node.start_point.column < 200 and starts_line(source, node)
        if node.type not in _AT_HOME_OUTSIDE and (indented or returns or not has_units):
            runs[-1].append(node)
        elif runs[-1]:
            runs.append([])
    return [run for run in runs if run and (returns or any(map(_is_a_step, run)))]


def _is_a_step(node: Node) -> bool:
    return node.type.endswith("_statement") and node.type != "expression_statement"


@functools.lru_cache(maxsize=4)
def parse(source: bytes, dialect: str, *, fragments: bool = True) -> Parsed:
    root = parse_tree(source, dialect)
    nodes = unit_nodes(root)
    pieces = []
    for run in _loose_runs(source, root, bool(nodes)) if fragments else ():
        pieces.append(Piece(run, Scopes(run, loose=True)))
    spans = [(piece.nodes[0].start_byte, piece.nodes[-1].end_byte) for piece in pieces]
    for node in reversed(nodes):
        while spans and spans[-1][0] > node.start_byte:
            spans.pop()
        if not spans or node.start_byte >= spans[-1][1]:
            pieces.append(Piece([node], Scopes([node])))
    pieces.sort(key=lambda piece: piece.nodes[0].start_byte)
    muted = [span for piece in pieces for span in piece.scopes.types]
    document = Document(source, root, SCANNER.scan(source), callees_anchor=False, muted=muted)
    return Parsed(document, pieces, dialect != JAVASCRIPT)
