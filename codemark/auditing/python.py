"""Openings of Python functions: class headers, decorators, signature and docstring."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tree_sitter import Node

from codemark.auditing.openings import Opening, reach
from codemark.languages.markable import Markable
from codemark.languages.optout import OPTED_OUT
from codemark.languages.python.dialect import DIALECT
from codemark.scheme.python.reader import outermost_functions
from codemark.scheme.python.syntax import is_docstring, parse_tree
from codemark.scheme.trees import ancestors, child, line_start, parts

_NAMED = {"call": "function", "attribute": "attribute"}
_PLAIN_STRING = re.compile(rb"""[rRuU]?['"]""")


def _header_end(definition: Node) -> int:
    return next(part for part in definition.children if part.type == ":").end_byte


def _signature_end(source: bytes, function: Node) -> int:
    """The end of the docstring, or of the signature if there is none."""
    for first in parts(child(function, "body"))[:1]:
        if is_docstring(first) and (text := parts(first)[0]).type == "string":
            if _PLAIN_STRING.match(source, text.start_byte):
                return text.end_byte
    return _header_end(function)


def _preamble(source: bytes, function: Node) -> bytes:
    classes = [node for node in ancestors(function) if node.type == "class_definition"]
    headers = [source[line_start(source, c.start_byte) : _header_end(c)] + b"\n" for c in classes]
    holder = function.parent
    whole = holder if holder is not None and holder.type == "decorated_definition" else function
    start, end = (line_start(source, node.start_byte) for node in (whole, function))
    return b"".join(reversed(headers)) + source[start:end]


def openings(path: str, source: bytes, marking: Markable, *, parameters: bool) -> Iterator[Opening]:
    """`parameters` says that marking may have renamed them."""
    harmless = DIALECT.harmless
    functions = outermost_functions(parse_tree(source).root_node)
    for unit, function in zip(marking.units(source), functions, strict=True):
        if unit.frozen != OPTED_OUT and not function.has_error:
            end = (
                child(function, "name").end_byte if parameters else _signature_end(source, function)
            )
            yield Opening(
                path,
                unit.name,
                _preamble(source, function).decode(),
                source[unit.start : end].decode(),
                has_signature=not parameters,
                reach=reach(function, _NAMED, harmless),
            )
