"""Every smallest change to a number or a list in a module's source."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any

_ESCAPE = r"\\x..|\\."
_PATTERN_PART = re.compile(
    rf"{_ESCAPE}|\[\^?(?:\\.|[^\]])+\]|\{{[\d,]+\}}|\((?:\?(?:<?[=!]|[:>]))?|.", re.DOTALL
)
_CLASS_MEMBER = re.compile(rf"(?:{_ESCAPE}|.)(?:-(?:{_ESCAPE}|.))?", re.DOTALL)
_TAKE_CHARACTERS = ("strip", "lstrip", "rstrip", "translate")

Change = tuple[str, str, dict[str, Any]]
"""Its kind, a description, and the node's new fields."""


@dataclass(frozen=True)
class Mutant:
    kind: str
    change: str
    path: tuple[ast.AST, ...]
    """From the module down to the node that changes."""
    node: ast.expr
    fields: dict[str, Any]

    def apply(self) -> None:
        """Change the tree in place."""
        vars(self.node).update(self.fields)


def pattern_changes(pattern: str) -> Iterator[tuple[str, str]]:
    """A regular expression without one alternative or class member, or with another count."""
    groups = [[0]]
    alternatives = []
    for part in _PATTERN_PART.finditer(pattern):
        text, start, end = part[0], part.start(), part.end()
        if text[0] == "(":
            groups.append([end])
        elif text == "|":
            groups[-1].append(end)
        elif text == ")":
            alternatives.append([*groups.pop(), end])
        elif text[0] == "[":
            members = list(_CLASS_MEMBER.finditer(pattern, start + 1 + (text[1] == "^"), end - 1))
            for member in members if len(members) > 1 else ():
                yield f"{text} without {member[0]}", _spliced(pattern, member, "")
        elif text[0] == "{":
            for count in re.compile(r"\d+").finditer(pattern, start, end):
                for other in (int(count[0]) - 1, int(count[0]) + 1):
                    if other >= 0:
                        yield f"{text}: {count[0]} to {other}", _spliced(pattern, count, str(other))
    alternatives.append([*groups.pop(), len(pattern) + 1])
    for edges in (edges for edges in alternatives if len(edges) > 2):
        for start, end in pairwise(edges):
            # Made to fail rather than cut out, so that groups and `%s` keep their numbers.
            if text := pattern[start : end - 1]:
                yield f"without {text}", f"{pattern[:start]}(?!){pattern[start:]}"


def _spliced(text: str, match: re.Match[str], new: str) -> str:
    return text[: match.start()] + new + text[match.end() :]


def _method(node: ast.AST) -> str | None:
    function = node.func if isinstance(node, ast.Call) else node
    return function.attr if isinstance(function, ast.Attribute) else None


def _is_searched(node: ast.AST, parent: ast.AST) -> bool:
    if isinstance(parent, ast.Compare):
        return node is not parent.left and isinstance(parent.ops[0], ast.In | ast.NotIn)
    return isinstance(parent, ast.For | ast.comprehension) and node is parent.iter


def _without(items: Any, index: int) -> Any:
    return items[:index] + items[index + 1 :]


def _number_changes(value: float) -> Iterator[Change]:
    """The smallest step is one in the last digit."""
    written = Decimal(repr(value))
    step = Decimal(1).scaleb(int(written.as_tuple().exponent))
    for other in (value - 1, value + 1) if isinstance(value, int) else ():
        yield "number", f"{value} to {other}", {"value": other}
    for near in (written - step, written + step) if isinstance(value, float) else ():
        yield "number", f"{value} to {near}", {"value": float(near)}


def _text_changes(node: ast.Constant, parent: ast.AST, is_raw: bool) -> Iterator[Change]:
    value = node.value
    text = value.decode("latin-1") if isinstance(value, bytes) else str(value)
    changes: list[tuple[str, str]] = []
    kind = "member"
    if is_raw:
        kind, changes = "pattern", list(pattern_changes(text))
    elif isinstance(parent, ast.Attribute) and parent.attr == "split":
        words = text.split()
        changes = [(f"without {w}", " ".join(_without(words, i))) for i, w in enumerate(words)]
    elif _is_searched(node, parent) or _method(parent) in _TAKE_CHARACTERS:
        changes = [(f"without {letter}", _without(text, i)) for i, letter in enumerate(text)]
    for change, new in changes:
        yield kind, change, {"value": new.encode("latin-1") if isinstance(value, bytes) else new}


def _is_a_list(node: ast.Tuple | ast.List | ast.Set, path: tuple[ast.AST, ...]) -> bool:
    """Not a record such as `return left, right`, whose members cannot be left out."""
    parent = path[-1]
    if isinstance(parent, ast.Subscript) or isinstance(getattr(node, "ctx", None), ast.Store):
        return False
    if isinstance(node, ast.Set) or _is_searched(node, parent) or _method(parent) == "join":
        return True
    if not any(isinstance(above, ast.FunctionDef) for above in path):
        return True
    return all(isinstance(member, ast.Constant | ast.Starred) for member in node.elts)


def _changes(node: ast.expr, path: tuple[ast.AST, ...], lines: list[bytes]) -> Iterator[Change]:
    if isinstance(node, ast.Constant):
        if isinstance(node.value, str | bytes):
            is_raw = re.match(rb"rb?['\"]", lines[node.lineno - 1][node.col_offset :]) is not None
            yield from _text_changes(node, path[-1], is_raw)
        elif isinstance(node.value, int | float) and not isinstance(node.value, bool):
            yield from _number_changes(node.value)
    elif isinstance(node, ast.Dict):
        for index, (key, value) in enumerate(zip(node.keys, node.values, strict=True)):
            fields = {"keys": _without(node.keys, index), "values": _without(node.values, index)}
            yield "member", f"without {ast.unparse(key or value)}", fields
    elif isinstance(node, ast.Tuple | ast.List | ast.Set) and _is_a_list(node, path):
        for index, member in enumerate(node.elts):
            yield "member", f"without {ast.unparse(member)}", {"elts": _without(node.elts, index)}


def mutants_of(source: bytes) -> tuple[ast.Module, list[Mutant]]:
    """The tree, and its mutants in the order of the text. Annotations have none."""
    tree, lines = ast.parse(source), source.split(b"\n")

    def visit(node: ast.AST, path: tuple[ast.AST, ...]) -> Iterator[Mutant]:
        if isinstance(node, ast.expr):
            for kind, change, fields in _changes(node, path, lines):
                yield Mutant(kind, change, path, node, fields)
        annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
        for child in ast.iter_child_nodes(node):
            if child not in annotations:
                yield from visit(child, (*path, node))

    return tree, list(visit(tree, ()))
