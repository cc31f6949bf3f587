"""An attack that renames Python's local variables, scope by scope, and keeps behaviour."""

from __future__ import annotations

import ast
import functools
import itertools
import re
from collections.abc import Callable, Iterator
from random import Random

from evaluation.statements import FUNCTIONS, donors

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (*FUNCTIONS, ast.Lambda, ast.ClassDef, *_COMPREHENSIONS)
_NAME_FIELDS: dict[type[ast.AST], str] = {
    ast.Name: "id",
    ast.ExceptHandler: "name",
    ast.MatchAs: "name",
    ast.MatchStar: "name",
    ast.MatchMapping: "rest",
}


def _inside(scope: ast.AST) -> list[ast.AST]:
    """The parts of a scope that are evaluated within it."""
    if isinstance(scope, _COMPREHENSIONS):
        first = scope.generators[0]
        rest = (child for child in ast.iter_child_nodes(scope) if child is not first)
        return [first.target, *first.ifs, *rest]
    body = vars(scope)["body"]
    return body if isinstance(body, list) else [body]


def _own(parts: list[ast.AST], hidden: list[ast.AST]) -> Iterator[ast.AST]:
    """The nodes of one scope. Of a nested scope, that leaves its defaults and the like."""
    for node in parts:
        if node not in hidden:
            yield node
            below = _inside(node) if isinstance(node, _SCOPES) else hidden
            yield from _own(list(ast.iter_child_nodes(node)), below)


def _bindings(scope: ast.AST, nodes: list[ast.AST]) -> tuple[list[str], set[str]]:
    """The variables of a scope, and the names in it that must stay."""
    bound, kept, outer = [], set(), set()
    if isinstance(scope, (*FUNCTIONS, ast.Lambda)):
        kept = {node.arg for node in ast.walk(scope.args) if isinstance(node, ast.arg)}
    for node in nodes:
        if isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            kept.add(node.name)
        elif isinstance(node, ast.alias):
            kept.add((node.asname or node.name).partition(".")[0])
        elif isinstance(node, ast.Global):
            kept.update(node.names)
        elif isinstance(node, ast.Nonlocal):
            outer.update(node.names)
        elif isinstance(node, _COMPREHENSIONS):
            bound += [n.target.id for n in ast.walk(node) if isinstance(n, ast.NamedExpr)]
        elif isinstance(node, ast.NamedExpr) and isinstance(scope, _COMPREHENSIONS):
            outer.add(node.target.id)
        elif type(node) in _NAME_FIELDS and not isinstance(vars(node).get("ctx"), ast.Load):
            bound.append(getattr(node, _NAME_FIELDS[type(node)]))
    variables = [name for name in dict.fromkeys(bound) if name and name not in kept | outer]
    if isinstance(scope, ast.Module | ast.ClassDef):
        return [], kept.union(variables)
    return variables, kept


def _rename(scope: ast.AST, outer: dict[str, str], fresh: Callable[[str], str]) -> None:
    nodes = list(_own(_inside(scope), []))
    variables, kept = _bindings(scope, nodes)
    new = outer | {name: name for name in kept} | {name: fresh(name) for name in variables}
    for node in nodes:
        if field := _NAME_FIELDS.get(type(node)):
            setattr(node, field, new.get(old := getattr(node, field), old))
        elif isinstance(node, ast.Nonlocal):
            node.names = [new.get(name, name) for name in node.names]
        elif isinstance(node, _SCOPES):
            _rename(node, outer if isinstance(scope, ast.ClassDef) else new, fresh)


@functools.cache
def _real_names() -> list[str]:
    nodes = (node for donor in donors() for node in ast.walk(donor))
    names = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    return sorted(name for name in names if name.islower() and name[0] != "_")


def renamed(source: str, chance: Random, share: float = 1.0, *, numbered: bool = False) -> str:
    """New names come from unrelated real code, so they add noise. `numbered` gives v0, v1…"""
    taken = set(re.findall(r"\w+", source))
    pool = [] if numbered else chance.sample(_real_names(), len(_real_names()))
    pairs = (f"{first}_{second}" for first, second in itertools.permutations(pool, 2))
    supply = itertools.chain(pool, pairs, (f"v{number}" for number in itertools.count()))

    def fresh(old: str) -> str:
        if chance.random() >= share:
            return old
        taken.add(new := next(name for name in supply if name not in taken))
        return new

    _rename(tree := ast.parse(source), {}, fresh)
    return ast.unparse(tree)
