"""How long code is, and how much of it a marking changed."""

from __future__ import annotations

import ast
import difflib
from collections.abc import Mapping

import tree_sitter_javascript
from tree_sitter import Language, Parser

from evaluation.statements import FUNCTIONS

_JAVASCRIPT_FUNCTIONS = ("function_declaration", "function_expression", "method_definition")


def lines_inside_functions(source: str) -> tuple[int, int]:
    """All of them, and those that hold code rather than a docstring, a comment or nothing."""
    inside: set[int] = set()
    prose: set[int] = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, FUNCTIONS):
            inside.update(range(node.lineno, (node.end_lineno or 0) + 1))
            if ast.get_docstring(node):
                prose.update(range(node.body[0].lineno, (node.body[0].end_lineno or 0) + 1))
    lines = source.split("\n")
    code = [row for row in inside - prose if lines[row - 1].strip()[:1] not in ("", "#")]
    return len(inside), len(code)


def _lines_inside_javascript_functions(source: str) -> tuple[int, int]:
    parser = Parser(Language(tree_sitter_javascript.language()))
    pending = [(parser.parse(source.encode()).root_node, False)]
    inside: set[int] = set()
    code: set[int] = set()
    while pending:
        node, within = pending.pop()
        rows = range(node.start_point[0], node.end_point[0] + 1)
        if not within and node.type in (*_JAVASCRIPT_FUNCTIONS, "arrow_function"):
            inside.update(rows)
            within = True
        if within and not node.child_count and node.type != "comment":
            code.update(rows)
        pending += [(child, within) for child in node.children]
    return len(inside), len(code)


def function_lines(name: str, source: str) -> tuple[int, int]:
    """As `lines_inside_functions`, for a Python or JavaScript file."""
    count = lines_inside_functions if name.endswith(".py") else _lines_inside_javascript_functions
    return count(source)


def lines_changed(originals: Mapping[str, str], marked: Mapping[str, str]) -> int:
    """The lines of a diff's hunks, each counted by its longer side."""
    total = 0
    for name, text in originals.items():
        matcher = difflib.SequenceMatcher(None, text.splitlines(), marked[name].splitlines())
        hunks = (hunk for hunk in matcher.get_opcodes() if hunk[0] != "equal")
        total += sum(max(end - start, last - first) for _, start, end, first, last in hunks)
    return total
