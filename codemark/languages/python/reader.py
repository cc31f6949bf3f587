"""Walk Python code once, and collect each unit's form sites and name bindings."""

from __future__ import annotations

import contextlib
from bisect import bisect_right

from tree_sitter import Node

from codemark.carriers.document import Document
from codemark.carriers.sites import Reading
from codemark.languages.python.bindings import BindingCollector
from codemark.languages.python.forms import RULES
from codemark.languages.python.lexer import SCANNER
from codemark.languages.python.syntax import SIMPLE, Branch, PyFunction, Spot
from codemark.languages.rules import Rule, by_statement
from codemark.languages.trees import parts

_STATEMENT_RULES = by_statement(RULES)
_TOKEN_RULES: dict[bytes, list[Rule]] = {b"for": [], b":=": [], b"lambda": []}
for _rule in RULES:
    for _token in _rule.tokens:
        _TOKEN_RULES.setdefault(_token, []).append(_rule)
_OWNERS = {"for_statement": "loop", "while_statement": "loop"}
_DEFINITIONS = ("function_definition", "class_definition", "decorated_definition")
_MALFORMED = (LookupError, StopIteration, ValueError, RecursionError)
"""How a rule fails on a tree that error recovery has left incomplete."""
_Pending = tuple[PyFunction, list[Node], str, bool]


def outermost_functions(root: Node) -> list[Node]:
    found, pending = [], [root]
    while pending:
        node = pending.pop()
        if node.type == "function_definition":
            found.append(node)
        elif node.type not in SIMPLE:
            pending += reversed(node.named_children)
    return found


def _loose_statements(root: Node, has_functions: bool) -> list[list[Node]]:
    """Runs of statements that were cut out of a function whose header is missing."""
    runs: list[list[Node]] = [[]]
    for node in parts(root):
        if node.type in _DEFINITIONS or (has_functions and node.start_point.column == 0):
            runs.append([])
        else:
            runs[-1].append(node)
    return [run for run in runs if run]


class _UnitReader:
    def __init__(self, document: Document, first: Node, last: Node) -> None:
        self.document = document
        self.reading = Reading(first.start_byte, last.end_byte)
        self.collector = BindingCollector(document)
        self.functions: list[PyFunction] = []

    def enter(self, node: Node) -> list[_Pending]:
        body = node.child_by_field_name("body")
        if body is None:
            return []
        function = PyFunction(self.document, node, body.start_byte, body.end_byte)
        self.functions.append(function)
        self.collector.exclude_signature(node)
        return [(function, parts(body), "function", False)]

    def walk(self, pending: list[_Pending]) -> None:
        while pending:
            function, block, owner, guarded = pending.pop()
            for index, node in enumerate(block):
                kind = node.type
                try:
                    if rules := _STATEMENT_RULES.get(kind):
                        branch = Branch.of(node) if kind == "if_statement" else None
                        spot = Spot(function, block, index, owner, guarded, node, branch)
                        for rule in rules:
                            if form := rule.find(spot):
                                self.reading.sites.append(rule.site(form, node))
                    self.collector.statement(function, node, kind)
                except _MALFORMED:
                    pass
                if kind not in SIMPLE:
                    pending += self._blocks(function, node, guarded)

    def _blocks(self, function: PyFunction, node: Node, guarded: bool) -> list[_Pending]:
        kind = node.type
        if kind == "function_definition":
            return self.enter(node)
        if kind == "class_definition":
            return [job for method in outermost_functions(node) for job in self.enter(method)]
        if kind in ("decorated_definition", "ERROR", "block"):
            return [(function, parts(node), "other", guarded)]
        guarded = guarded or kind in ("try_statement", "with_statement")
        jobs: list[_Pending] = []
        for part in node.named_children:
            if part.type == "block":
                jobs.append((function, parts(part), _OWNERS.get(kind, "other"), guarded))
            elif part.type in ("elif_clause", "else_clause", "except_clause", "finally_clause"):
                jobs += self._blocks(function, part, guarded)
        return jobs

    def token(self, word: bytes, offset: int) -> None:
        around = [f for f in self.functions if f.start <= offset < f.end]
        node = self.document.root.descendant_for_byte_range(offset, offset + len(word))
        if not around or node is None or (parent := node.parent) is None:
            return
        function = max(around, key=lambda function: function.start)
        try:
            self.collector.expression(function, word, parent)
            for rule in _TOKEN_RULES[word]:
                if form := rule.find(function, parent, node):
                    self.reading.sites.append(rule.site(form, parent))
        except _MALFORMED:
            pass


def read_units(document: Document) -> list[Reading]:
    readers = []
    functions = outermost_functions(document.root)
    for run in _loose_statements(document.root, bool(functions)):
        reader = _UnitReader(document, run[0], run[-1])
        start, end = reader.reading.start, reader.reading.end
        reader.functions.append(PyFunction(document, None, start, end))
        reader.walk([(reader.functions[0], run, "other", False)])
        readers.append(reader)
        functions = [node for node in functions if not start <= node.start_byte < end]
    for node in functions:
        reader = _UnitReader(document, node, node)
        with contextlib.suppress(*_MALFORMED):
            reader.walk(reader.enter(node))
        readers.append(reader)
    readers.sort(key=lambda reader: reader.reading.start)

    starts = [reader.reading.start for reader in readers]
    for word in _TOKEN_RULES:
        for offset in document.offsets_of(SCANNER.describe(word)):
            index = bisect_right(starts, offset) - 1
            if index >= 0 and offset < readers[index].reading.end:
                readers[index].token(word, offset)
    for reader in readers:
        reading = reader.reading
        reading.bindings = reader.collector.finish(reading.start, reading.end)
    return [reader.reading for reader in readers]
