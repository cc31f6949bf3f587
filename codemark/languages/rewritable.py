"""A language that has a grammar and a compiler but no rules, and so can only be rewritten."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from tree_sitter import Node

from codemark.languages.edits import Edit, Unit, apply_edits
from codemark.languages.layout import indent_at
from codemark.languages.markable import Markable
from codemark.languages.optout import OPTED_OUT, opts_out
from codemark.scheme.trees import descendants, spelling


def function_name(function: Node) -> str:
    """Empty if it has none. In C it lies at the bottom of the declarators."""
    node = function
    while inner := node.child_by_field_name("declarator") or node.child_by_field_name("name"):
        node = inner
    return spelling(node) if node != function else ""


class Rewritable(Markable):
    wrapper: tuple[bytes, bytes] = (b"", b"")
    """What a function needs around it to parse by itself."""

    def units(self, source: bytes) -> list[Unit]:
        units = []
        functions = self.dialect.functions
        for node in descendants(self.dialect.parse(source), functions):
            if node.type not in functions or node.child_by_field_name("body") is None:
                continue
            start, end = node.start_byte, node.end_byte
            frozen = "its syntax is beyond the grammar" if node.has_error else None
            if any(part.type.startswith("preproc") for part in descendants(node)):
                frozen = "it holds preprocessor lines, of which a build sees only some"
            frozen = OPTED_OUT if opts_out(source, start, end) else frozen
            before, after = self.wrapper[0] + indent_at(source, start), self.wrapper[1]
            line = node.start_point.row + 1
            units.append(Unit(function_name(node), start, end, line, frozen, before, after))
        return units

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        functions = self.dialect.functions
        nodes = descendants(self.dialect.parse(source), functions)
        bodies = [node.child_by_field_name("body") for node in nodes if node.type in functions]
        hollow = [Edit(body.start_byte, body.end_byte, b"{}") for body in bodies if body]
        return {
            "code outside functions": apply_edits(source, hollow),
            "comments": Counter(self.reader.scanner.comments(source)),
        }
