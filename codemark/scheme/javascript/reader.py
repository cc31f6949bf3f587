"""Collect each unit's form sites and name bindings."""

from __future__ import annotations

import contextlib

from tree_sitter import Node

from codemark.scheme import rules
from codemark.scheme.javascript.bindings import binding_of
from codemark.scheme.javascript.forms import RULES
from codemark.scheme.javascript.functions import Branch, JsFunction
from codemark.scheme.javascript.lexer import SCANNER
from codemark.scheme.javascript.parsing import dialect_of, without_stray_backtick
from codemark.scheme.javascript.scopes import Scope
from codemark.scheme.javascript.syntax import LOOPS, statements
from codemark.scheme.javascript.units import Parsed, Piece, parse
from codemark.scheme.scanner import Tokens
from codemark.scheme.sites import Reading, Site
from codemark.scheme.trees import MALFORMED, child

_STATEMENT_RULES = rules.by_statement(RULES)
_EXPRESSION_RULES = rules.by_expression(RULES)
_CASES = ("switch_case", "switch_default")


def functions_of(parsed: Parsed, piece: Piece) -> dict[Scope | None, JsFunction]:
    """The unit's functions by their scopes, each after the one around it."""
    document, scopes = parsed.document, piece.scopes
    found: dict[Scope | None, JsFunction] = {}
    if scopes.top.function:
        span = piece.nodes[0].start_byte, piece.nodes[-1].end_byte
        found[scopes.top] = JsFunction(
            document, None, *span, scopes, scopes.top, None, parsed.typed
        )
    for scope in scopes.functions:
        outer = found.get(scope.parent.function) if scope.parent else None
        if outer and scope.node.start_byte < outer.start:
            continue  # A default value is part of the signature.
        span = child(scope.node, "body").byte_range
        found[scope] = JsFunction(document, scope.node, *span, scopes, scope, outer, parsed.typed)
    return found


def _block_sites(function: JsFunction, block: list[Node], owner: str) -> list[Site]:
    sites = []
    for index, node in enumerate(block):
        if found := _STATEMENT_RULES.get(node.type):
            with contextlib.suppress(*MALFORMED):
                branch = Branch.of(node) if node.type == "if_statement" else None
                spot = rules.Spot(function, block, index, owner, False, node, branch)
                sites += [r.site(form, function, node) for r in found if (form := r.find(spot))]
    return sites


def _owner(function: JsFunction, block: Node) -> str:
    if function.node is not None and block.start_byte == function.start:
        return "function"
    return "loop" if block.parent is not None and block.parent.type in LOOPS else "other"


def _read(parsed: Parsed, piece: Piece) -> Reading:
    reading = Reading(piece.nodes[0].start_byte, piece.nodes[-1].end_byte)
    scopes = piece.scopes
    if scopes.opaque:
        return reading
    functions = functions_of(parsed, piece)
    if scopes.top.function:
        reading.sites += _block_sites(functions[scopes.top], piece.nodes, "other")
    for node, kind, scope in scopes.visited:
        function = functions.get(scope.function)
        if function is None or node.start_byte < function.start:
            continue
        try:
            if kind == "statement_block":
                reading.sites += _block_sites(function, statements(node), _owner(function, node))
            elif kind in _CASES:
                body = [n for n in node.children_by_field_name("body") if not n.is_extra]
                reading.sites += _block_sites(function, body, "other")
            for rule in _EXPRESSION_RULES.get(kind, ()):
                if form := rule.find(function, node):
                    reading.sites.append(rule.site(form, function, node))
        except MALFORMED:
            continue
    for local in scopes.locals:
        with contextlib.suppress(*MALFORMED):
            if binding := binding_of(functions[local.scope.function], local):
                reading.bindings.append(binding)
    return reading


def read_units(parsed: Parsed) -> list[Reading]:
    return [_read(parsed, piece) for piece in parsed.pieces]


class JavaScript:
    name = "javascript"
    scanner = SCANNER
    rules = RULES

    def __init__(self, suffix: str) -> None:
        self._dialect = dialect_of(suffix)

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        parsed = parse(source, self._dialect)
        if parsed.document.root.has_error and source.count(b"`") % 2:
            if mended := without_stray_backtick(source, self._dialect):
                parsed = parse(mended, self._dialect)
        return parsed.document.tokens, read_units(parsed)
