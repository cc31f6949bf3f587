"""The backstop: a hash of each module's literals, blind to comments, docstrings and layout."""

import ast
import hashlib
import json
from pathlib import Path

STORED = Path(__file__).with_name("literals.json")


def literals(node):
    """Each constant and the size of each collection, in words that every Python agrees on."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and not node.args and getattr(node.func, "attr", "") == "split":
        if isinstance(node.func.value, ast.Constant):
            yield ascii(node.func.value.value.split())
            return
    if isinstance(node, ast.Constant):
        yield ascii(node.value)
    elif isinstance(node, ast.Tuple | ast.List | ast.Set | ast.Dict):
        members = node.keys if isinstance(node, ast.Dict) else node.elts
        yield f"{type(node).__name__} of {len(members)}"
    elif isinstance(node, ast.USub):
        yield "-"
    annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from literals(child)


def fingerprint(tree):
    return hashlib.sha256("\n".join(literals(tree)).encode()).hexdigest()[:16]


def stored():
    return json.loads(STORED.read_text("utf-8"))


def is_unchanged(module, tree):
    return fingerprint(tree) == stored()[module]
