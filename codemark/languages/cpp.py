"""C++, and headers, which may be in it."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from dataclasses import replace

import tree_sitter_cpp
from tree_sitter import Node

from codemark.languages import c
from codemark.languages.braced.grammar import Declared, reach, words
from codemark.languages.braced.marking import parser_of
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Style
from codemark.scheme.trees import spelling

_EXPORT = re.compile(rb"(?m)^(class +)([A-Z][A-Z\d_]+)(?= +(?!final)\w+(?: final)?\s*[:{])")


def _unexported(source: bytes) -> bytes:
    """Blank the macro in `class API Name {`, which the grammar takes for a function."""
    return _EXPORT.sub(lambda found: found[1] + b" " * len(found[2]), source)


def _ranged(loop: Node) -> Iterator[Declared]:
    if (name := c.name_in(reach(loop, "declarator"))) and (body := reach(loop, "body")):
        kind, value = reach(loop, "type"), reach(loop, "right")
        yield Declared(name, body.start_byte, body.end_byte, "item", kind, value)


def _may_be_a_product(node: Node) -> bool:
    """`archive * member;` reads as the declaration of a pointer."""
    kind, declarator = reach(node, "type"), reach(node, "declarator")
    if node.type != "declaration" or kind != node.children[0] or kind is None or declarator is None:
        return False
    is_variable = kind.type == "type_identifier" and not re.fullmatch(
        r"[A-Z].*|.*_t", spelling(kind)
    )
    return is_variable and declarator.type == "pointer_declarator"


def _seals(node: Node, style: Style) -> bool:
    kinds = (
        "template_argument_list",
        "requires_clause",
        "requires_expression",
        "using_declaration",
    )
    return node.type in kinds or _may_be_a_product(node) or c.GRAMMAR.seals(node, style)


GRAMMAR = replace(
    c.GRAMMAR,
    binders={**c.GRAMMAR.binders, "for_range_loop": _ranged},
    uses=c.GRAMMAR.uses
    | words(
        """co_await_expression co_return_statement co_yield_statement condition_clause.value
        declaration.value decltype delete_expression for_range_loop.right lambda_capture_specifier
        lambda_capture_initializer.right new_declarator subscript_argument_list throw_statement"""
    ),
    seals=_seals,
    primitives=words("bool char double float int long short size_t unsigned")
    | {f"{sign}int{bits}_t" for sign in ("", "u") for bits in (8, 16, 32, 64)}
    | {f"unsigned {kind}" for kind in ("char", "int", "long")},
)


class CppMarking(c.CMarking):
    grammar = GRAMMAR

    @functools.cached_property
    def dialect(self) -> Dialect:
        parse = parser_of(tree_sitter_cpp.language())
        return replace(c.DIALECT, fence=self.name, parse=lambda text: parse(_unexported(text)))
