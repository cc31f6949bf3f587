"""Walk Python code once, and collect each unit's form sites and name bindings."""

from __future__ import annotations

import contextlib
import re
from bisect import bisect_left, bisect_right
from itertools import pairwise

from tree_sitter import Node

from codemark.scheme.document import Document
from codemark.scheme.patterns import possessive
from codemark.scheme.python import shapes
from codemark.scheme.python.bindings import BindingCollector
from codemark.scheme.python.forms import RULES
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.python.syntax import SIMPLE, Branch, PyFunction, parse, parse_part
from codemark.scheme.rules import Rule, Spot, by_statement
from codemark.scheme.scanner import Tokens
from codemark.scheme.sites import Reading
from codemark.scheme.trees import parts

_STATEMENT_RULES = by_statement(RULES)
_TOKEN_RULES: dict[bytes, list[Rule]] = {b"for": [], b":=": [], b"lambda": []}
for _rule in RULES:
    for _token in _rule.tokens:
        _TOKEN_RULES.setdefault(_token, []).append(_rule)
_USELESS = {
    b"else": re.compile(rb"else:").match,
    b"in": re.compile(rb"in \w").match,
    b"for": possessive(rb"for [\w, ]++(?:[\w.]|\([\w., ]*+\))*+:\n").match,
    b"len": re.compile(rb"len\([\w.]++\)(?:[:,\]]| [-+*/=!])").match,
}
_OWNERS = {"for_statement": "loop", "while_statement": "loop"}
_DEFINITIONS = ("function_definition", "class_definition", "decorated_definition")
_MALFORMED = (LookupError, StopIteration, ValueError, TypeError, AttributeError, RecursionError)
"""How a rule fails on a tree that error recovery has left incomplete."""
_DEFINITION_LINE = re.compile(rb"(?m)^([ \t]*+)(?:async )?(def|class) \w++ ?[(:\[]")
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
    nodes, flattened = parts(root), False
    margin = min((n.start_point.column for n in nodes if n.type in _DEFINITIONS), default=0)
    for node in nodes:
        if node.type in _DEFINITIONS:
            runs.append([])
            # A function has no body only where the indentation was lost.
            body = (node.child_by_field_name("definition") or node).child_by_field_name("body")
            flattened = body is not None and not body.child_count
        elif has_functions and not flattened and node.start_point.column <= margin:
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
                    shape: str | None = kind
                    branch = None
                    if kind == "expression_statement":
                        if not (shape := shapes.of_expression(node)):
                            continue
                    elif kind == "if_statement":
                        shape = shapes.of_branch(branch := Branch.of(node))
                    if rules := _STATEMENT_RULES.get(shape or ""):
                        spot = Spot(function, block, index, owner, guarded, node, branch)
                        for rule in rules:
                            if form := rule.find(spot):
                                self.reading.sites.append(rule.site(form, function, node))
                    if branch and not branch.elifs:  # Its blocks are at hand.
                        pending += [(function, b, "other", guarded) for b in branch.blocks]
                        continue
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
        function = self.functions[0] if self.functions else None
        if len(self.functions) > 1:
            around = (f for f in self.functions if f.start <= offset < f.end)
            function = max(around, key=lambda function: function.start, default=None)
        if function is None or not function.start <= offset < function.end:
            return
        node = (function.node or self.document.root).descendant_for_byte_range(
            offset, offset + len(word)
        )
        if node is None or (parent := node.parent) is None:
            return
        try:
            self.collector.expression(function, word, parent)
            for rule in _TOKEN_RULES[word]:
                if form := rule.find(function, parent, node):
                    self.reading.sites.append(rule.site(form, function, parent))
        except _MALFORMED:
            pass


def _offsets(document: Document, word: bytes) -> list[int]:
    """Where the token stands, but for places at which the text around it rules out a carrier."""
    found = document.offsets_of(word, SCANNER.describe(word))
    if not (useless := _USELESS.get(word)):
        return found
    return [offset for offset in found if not useless(document.source, offset)]


def read_units(
    document: Document, *, among_functions: bool = False, every_name: bool = True
) -> list[Reading]:
    """`among_functions` says that the document is a part of a text with functions elsewhere.

    Without `every_name`, bindings are left out whose present name is no carrier.
    """
    readers = []
    functions = outermost_functions(document.root)
    starts, inside_runs = [node.start_byte for node in functions], set()
    for run in _loose_statements(document.root, among_functions or bool(functions)):
        reader = _UnitReader(document, run[0], run[-1])
        start, end = reader.reading.start, reader.reading.end
        reader.functions.append(PyFunction(document, None, start, end))
        reader.walk([(reader.functions[0], run, "other", False)])
        readers.append(reader)
        inside_runs.update(functions[bisect_left(starts, start) : bisect_left(starts, end)])
    for node in (node for node in functions if node not in inside_runs):
        reader = _UnitReader(document, node, node)
        with contextlib.suppress(*_MALFORMED):
            reader.walk(reader.enter(node))
        readers.append(reader)
    readers.sort(key=lambda reader: reader.reading.start)

    starts = [reader.reading.start for reader in readers]
    for word in _TOKEN_RULES:
        for offset in _offsets(document, word):
            index = bisect_right(starts, offset) - 1
            if index >= 0 and offset < readers[index].reading.end:
                readers[index].token(word, offset)
    for reader in readers:
        reading = reader.reading
        reading.bindings = reader.collector.finish(reading.start, reading.end, every_name)
    return [reader.reading for reader in readers]


def _cuts(document: Document) -> list[int]:
    """The starts of the lines that begin an outermost definition, found without the grammar."""
    sound = [node for node in outermost_functions(document.root) if not node.has_error]
    starts = [node.start_byte for node in sound]
    cuts, open_at = [0], None
    for line in _DEFINITION_LINE.finditer(document.source):
        index = bisect_left(starts, line.end(1)) - 1
        depth = len(line[1].expandtabs())
        if index >= 0 and line.start() < sound[index].end_byte:
            continue  # Nested in a function that parses, or only text in one of its strings.
        if open_at is None or depth <= open_at:
            cuts.append(line.start())
            open_at = None if line[2] == b"class" else depth
    return cuts


def _after_docstring(head: bytes) -> int:
    """Where the code starts, if the text was cut in the middle of a docstring. Otherwise 0."""
    before, quotes, rest = head.partition(b'"""')
    closes = rest.startswith(b"\n") and not before.rstrip().endswith((b":", b"=", b"(", b","))
    return len(before) + len(quotes) + 1 if closes and rest.count(quotes) % 2 == 0 else 0


def read_text(source: bytes) -> tuple[Tokens, list[Reading]]:
    """Text with a syntax error is read a definition at a time, so the error spoils only one."""
    document = parse(source)
    if not document.root.has_error:
        return document.tokens, read_units(document, every_name=False)
    cuts = _cuts(document)
    cuts[0] = _after_docstring(source[: (*cuts, len(source))[1]])
    spans = [(start, end) for start, end in pairwise([*cuts, len(source)]) if start < end]
    documents = [parse_part(source, *span) for span in spans] or [document]
    readings = [
        reading
        for part in documents
        for reading in read_units(part, among_functions=len(cuts) > 1, every_name=False)
    ]
    return Tokens.join([part.tokens for part in documents]), readings


class Python:
    name = "python"
    scanner = SCANNER
    rules = RULES
    read = staticmethod(read_text)


def reader(suffix: str) -> Python:
    return Python()
