"""Attacks on the statements inside Python functions. Only dead code is sure to keep behaviour."""

from __future__ import annotations

import ast
import copy
import functools
import itertools
from collections.abc import Callable, Iterator
from random import Random

from evaluation.corpora import standard_library

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_DEFINITIONS = (*FUNCTIONS, ast.ClassDef)
_OUT_OF_PLACE = (
    *_DEFINITIONS,
    *(ast.Global, ast.Nonlocal, ast.Import, ast.ImportFrom, ast.ExceptHandler, ast.Return),
    *(ast.Yield, ast.YieldFrom, ast.Await, ast.AsyncFor, ast.AsyncWith, ast.Break, ast.Continue),
)
Block = list[ast.stmt]


def _blocks(node: ast.AST) -> Iterator[Block]:
    """The lists of statements directly below a node."""
    if body := getattr(node, "body", None):
        yield body
    for clause in (*getattr(node, "handlers", ()), *getattr(node, "cases", ())):
        yield clause.body
    yield from filter(None, (getattr(node, "orelse", None), getattr(node, "finalbody", None)))


def _is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def statements(node: ast.AST, inside: bool = False) -> Iterator[ast.stmt]:
    """Those inside functions, at any depth, other than docstrings and definitions."""
    inside = inside or isinstance(node, FUNCTIONS)
    for statement in itertools.chain.from_iterable(_blocks(node)):
        if inside and not isinstance(statement, _DEFINITIONS) and not _is_docstring(statement):
            yield statement
        yield from statements(statement, inside)


def _size(statement: ast.stmt) -> int:
    return 1 + len([*statements(statement, True)])


@functools.cache
def donors() -> list[ast.stmt]:
    """Short statements of unrelated real code, with carriers of their own."""
    modules = (ast.parse(path.read_bytes()) for path in standard_library(top_level=True)[::8])
    return [
        statement
        for module in modules
        for statement in statements(module)
        if _size(statement) <= 3
        if not any(isinstance(node, _OUT_OF_PLACE) for node in ast.walk(statement))
    ]


def _edit(node: ast.AST, edits: dict[ast.stmt, Callable[[ast.stmt], Block]]) -> None:
    for block in _blocks(node):
        for statement in block:
            _edit(statement, edits)
        new = [part for old in block for part in (edits[old](old) if old in edits else [old])]
        block[:] = new or [ast.Pass()]


def _edited(source: str, share: float, chance: Random, edit: Callable[[ast.stmt], Block]) -> str:
    tree = ast.parse(source)
    found = list(statements(tree))
    _edit(tree, dict.fromkeys(chance.sample(found, round(share * len(found))), edit))
    return ast.unparse(ast.fix_missing_locations(tree))


def _without_header(statement: ast.stmt) -> Block:
    return list(itertools.chain.from_iterable(_blocks(statement)))


def deleted(source: str, chance: Random, share: float) -> str:
    """Every statement is equally likely to go. A compound one leaves its body behind."""
    return _edited(source, share, chance, _without_header)


def inserted(source: str, chance: Random, share: float) -> str:
    """A compound statement counts as one, so somewhat more than the share comes in."""
    return _edited(source, share, chance, lambda old: [chance.choice(donors()), old])


def replaced(source: str, chance: Random, share: float) -> str:
    return _edited(
        source, share, chance, lambda old: [chance.choice(donors()), *_without_header(old)]
    )


def with_dead_code(source: str, chance: Random, share: float = 0.2) -> str:
    def padded(old: ast.stmt) -> Block:
        dead = copy.deepcopy(chance.choice(donors()))
        for node in ast.walk(dead):
            if isinstance(node, ast.Name):  # Or an assignment would make a global name local.
                node.id = f"spare_{node.id}"
        return [ast.If(ast.Constant(False), [dead], []), old]

    return _edited(source, share, chance, padded)


def _independent(first: ast.stmt, second: ast.stmt) -> bool:
    """Two assignments, neither of which mentions what the other assigns to."""
    if not isinstance(first, ast.Assign) or not isinstance(second, ast.Assign):
        return False
    return not any(
        ast.unparse(node) in ast.unparse(other)
        for one, other in ((first, second), (second, first))
        for node in ast.walk(one)
        if isinstance(getattr(node, "ctx", None), ast.Store)
    )


def reordered(source: str, chance: Random) -> str:
    """Neighbouring functions are shuffled, and half of all independent assignments swapped."""

    def is_movable(statement: ast.stmt) -> bool:
        return isinstance(statement, FUNCTIONS) and not statement.decorator_list

    def reorder(node: ast.AST) -> None:
        for block in _blocks(node):
            runs = [(movable, list(run)) for movable, run in itertools.groupby(block, is_movable)]
            block[:] = [
                statement
                for movable, run in runs
                for statement in (chance.sample(run, len(run)) if movable else run)
            ]
            for index in range(1, len(block)):
                if chance.random() < 0.5 and _independent(block[index - 1], block[index]):
                    block[index - 1], block[index] = block[index], block[index - 1]
            for statement in block:
                reorder(statement)

    reorder(tree := ast.parse(source))
    return ast.unparse(tree)
