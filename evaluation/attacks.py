"""What a thief might do to Python code, without using any of codemark's own analysis."""

from __future__ import annotations

import ast
import io
import tokenize

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def without_comments(source: str) -> str:
    lines = source.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column].rstrip()
    return "\n".join(lines)


def with_locals_renamed(source: str) -> str:
    """Every assigned variable becomes v0, v1 and so on, and the file is laid out afresh."""
    tree = ast.parse(source)
    for function in (node for node in ast.walk(tree) if isinstance(node, _FUNCTIONS)):
        nodes = list(ast.walk(function))
        kept = {node.arg for node in nodes if isinstance(node, ast.arg)}
        kept |= {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
        bound = [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
        bound += [n.name for n in nodes if isinstance(n, ast.ExceptHandler) and n.name]
        new = {name: f"v{i}" for i, name in enumerate(dict.fromkeys(bound)) if name not in kept}
        for node in nodes:
            if isinstance(node, ast.Name):
                node.id = new.get(node.id, node.id)
            elif isinstance(node, ast.ExceptHandler) and node.name:
                node.name = new.get(node.name, node.name)
            elif isinstance(node, ast.Nonlocal):
                node.names = [new.get(name, name) for name in node.names]
    return ast.unparse(tree)


def lines_inside_functions(source: str) -> tuple[int, int]:
    """All of them, and those that hold code rather than a docstring, a comment or nothing."""
    inside: set[int] = set()
    prose: set[int] = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, _FUNCTIONS):
            inside.update(range(node.lineno, (node.end_lineno or 0) + 1))
            if ast.get_docstring(node):
                prose.update(range(node.body[0].lineno, (node.body[0].end_lineno or 0) + 1))
    lines = source.split("\n")
    code = [row for row in inside - prose if lines[row - 1].strip()[:1] not in ("", "#")]
    return len(inside), len(code)
