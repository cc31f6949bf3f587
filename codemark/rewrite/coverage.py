"""Show which statements and branches of a function the project's tests run, in any language.

Probes are put into the function's text. Each makes a file when it is reached, which works under
any test runner, in any process, and needs no coverage tool.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tree_sitter import Node

from codemark.languages.dialect import Dialect
from codemark.languages.edits import Edit, apply_edits
from codemark.languages.layout import indent_at
from codemark.scheme.trees import bare, descendants, parts, starts_line

_SHORT_CIRCUITS = ("and", "or", "&&", "||", "??")
_NOT_STATEMENTS = ("switch_label", "case_statement", "case_clause", "switch_case", "switch_default")
_SPLIT = "\0"


@dataclass(frozen=True)
class Probe:
    name: str
    lines: range
    """The lines of the unit's text, from 0, that this probe vouches for."""


class Instrumented:
    """One text of a unit with its probes, whose names begin with `label`."""

    def __init__(self, text: bytes, dialect: Dialect, label: str) -> None:
        self.probes: list[Probe] = []
        self._text = text
        self._dialect = dialect
        self._label = label
        self._insertions: list[tuple[int, int, str]] = []
        root = dialect.parse(text)
        body = next(
            n for n in descendants(root) if n.type in dialect.functions
        ).child_by_field_name("body")
        for node in descendants(body or root, ("string", "template_string")):
            for statement in self._statements(node):
                self._statement(statement, node)
            if condition := _condition(node):
                self._wrap(
                    condition, dialect.test, hit=self._hit(condition), miss=self._hit(condition)
                )
            if operand := self._operand(node):
                self._wrap(operand, dialect.operand, hit=self._hit(operand))

    def _hit(self, node: Node, last_row: int | None = None) -> str:
        name = f"{self._label}_{len(self.probes)}"
        end = node.end_point.row if last_row is None else last_row
        self.probes.append(Probe(name, range(node.start_point.row, end + 1)))
        return self._dialect.hit.format(name=name, path=f"CODEMARK_HITS/{name}")

    def _insert(self, offset: int, text: str, *, closing: bool = False) -> None:
        # At one offset, inner things close first and outer things open first.
        order = len(self._insertions) + 1
        self._insertions.append((offset, -order if closing else order, text))

    def _wrap(self, node: Node, template: str, **hits: str) -> None:
        opening, closing = template.format(code=_SPLIT, **hits).split(_SPLIT)
        self._insert(node.start_byte, opening)
        self._insert(node.end_byte, closing, closing=True)

    def _statements(self, node: Node) -> Iterator[Node]:
        if node.type in self._dialect.blocks:
            label = node.child_by_field_name("value")
            yield from (p for p in parts(node) if p != label and p.type not in _NOT_STATEMENTS)
        elif node.type.endswith("_statement") and self._dialect.braces:
            body = node.child_by_field_name("body") or node.child_by_field_name("consequence")
            if body and body.type.endswith("_statement") and body.type not in self._dialect.blocks:
                yield body

    def _statement(self, node: Node, holder: Node) -> None:
        if [part.type for part in parts(node)] == [
            "string"
        ] and node.type == "expression_statement":
            return  # A docstring or a directive must stay first.
        inner = next((n for n in descendants(node) if n.type in self._dialect.blocks), None)
        hit = self._hit(
            node, max(inner.start_point.row - 1, node.start_point.row) if inner else None
        )
        probe = self._dialect.statement.format(hit=hit)
        if holder.type not in self._dialect.blocks:
            self._wrap(node, "{{ {probe} {code} }}", probe=probe)
        elif not self._dialect.braces and starts_line(self._text, node):
            self._insert(
                node.start_byte, f"{hit}\n{indent_at(self._text, node.start_byte).decode()}"
            )
        else:
            self._insert(node.start_byte, f"{probe} ")

    def _operand(self, node: Node) -> Node | None:
        operator = node.child_by_field_name("operator")
        if operator is not None and operator.type in _SHORT_CIRCUITS:
            return node.child_by_field_name("right")
        field = (self._dialect.lazy or {}).get(node.type)
        operand = node.child_by_field_name(field) if field else None
        return None if operand is None or operand.type in self._dialect.blocks else operand

    def text(self, folder: Path) -> bytes:
        ordered = sorted(self._insertions)
        joined: dict[int, str] = {}
        for offset, _, text in ordered:
            joined[offset] = joined.get(offset, "") + text
        path = folder.as_posix()
        edits = [
            Edit(at, at, t.replace("CODEMARK_HITS", path).encode()) for at, t in joined.items()
        ]
        return apply_edits(self._text, edits)

    def missed(self, hits: set[str]) -> set[int]:
        """The lines that hold a statement or a branch which was not run."""
        return {line for probe in self.probes if probe.name not in hits for line in probe.lines}


def _condition(node: Node) -> Node | None:
    """The test that decides a branch or a loop, unless it is a constant."""
    condition = node.child_by_field_name("condition")
    if condition is None and node.type in ("conditional_expression", "if_clause"):
        condition = parts(node)[node.type == "conditional_expression"]
    if condition is None or "switch" in node.type or condition.type == "empty_statement":
        return None
    if condition.type == "expression_statement":
        condition = parts(condition)[0]
    condition = bare(condition)
    return None if condition.text in (b"True", b"true", b"1") else condition
