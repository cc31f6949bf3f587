"""Keyword arguments that may trade places: the callee cannot see their order, nor can they."""

from __future__ import annotations

import ast
import contextlib
import functools
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.edits import Alternative, Style
from codemark.languages.layout import swap
from codemark.languages.naming.spellings import are_counterparts
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.table import digest
from codemark.scheme.trees import child, descendants, parts, spelling

RULE = "argument-order"
_LITERALS = ("integer", "float", "true", "false", "none", "string")
_PLAIN_DECORATORS = {"staticmethod", "classmethod", "abstractmethod", "overload", "final"}
_STANDARD = {
    "json": "dump dumps",
    "os": "makedirs walk",
    "re": "sub split",
    "shutil": "copytree rmtree",
    "subprocess": "Popen call check_call check_output run",
    "tempfile": "NamedTemporaryFile TemporaryDirectory mkdtemp mkstemp",
    "textwrap": "fill wrap TextWrapper",
    "threading": "Thread",
    "warnings": "warn",
}
_TWO_KEYWORDS = re.compile(rb"[(,]\s*\w+ ?=[^=\n][^\n]{0,40},\s*\w+ ?=[^=]")
_DEFINITION = re.compile(rb"(?:def|class) +(\w+)")
_CALLEE = re.compile(rb"(?<![\w.])((?:\w+\.)?\w+)\(")


def _habit(callee: str) -> str:
    return f"{callee} is blind to the order of keywords"


def _decorators(node: ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef) -> set[str]:
    return {ast.unparse(d).partition("(")[0].rpartition(".")[2] for d in node.decorator_list}


def _is_blind(node: ast.AST) -> bool:
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
        return node.args.kwarg is None and _decorators(node) <= _PLAIN_DECORATORS
    if not isinstance(node, ast.ClassDef) or node.keywords:
        return False
    made = [n for n in node.body if getattr(n, "name", "") in ("__init__", "__new__")]
    bases = {ast.unparse(base).rpartition(".")[2] for base in node.bases}
    is_record = _decorators(node) == {"dataclass"} or bases == {"NamedTuple"}
    is_plain = _decorators(node) <= {"dataclass", "final"} and bases <= {"NamedTuple", "object"}
    return is_plain and bool(made or is_record) and all(map(_is_blind, made))


def _nodes(source: bytes) -> list[ast.AST] | None:
    with contextlib.suppress(SyntaxError, ValueError, RecursionError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return list(ast.walk(ast.parse(source.decode(errors="replace"))))
    return None


class Callees:
    """Which of a project's functions and classes take keywords only into named parameters."""

    def __init__(self, sources: Iterable[bytes], packages: set[str]) -> None:
        self._sources, self._packages = list(sources), packages
        self._verdicts = functools.cache(self._verdicts_in)

    @functools.cached_property
    def _homes(self) -> dict[str, list[bytes]]:
        homes = defaultdict(list)
        for source in self._sources:
            for name in set(_DEFINITION.findall(source)):
                homes[name.decode()].append(source)
        return homes

    def _verdicts_in(self, source: bytes) -> dict[str, bool]:
        verdicts: dict[str, bool] = defaultdict(bool)
        for node in _nodes(source) or ():
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                verdicts[node.name] = verdicts.get(node.name, True) and _is_blind(node)
        return verdicts

    def _is_blind(self, name: str) -> bool:
        homes = self._homes.get(name, [])
        return 0 < len(homes) < 20 and all(self._verdicts(source)[name] for source in homes)

    def habits(self, source: bytes) -> Iterator[str]:
        """One for each callee in this file that is surely such a function."""
        if not _TWO_KEYWORDS.search(source) or (nodes := _nodes(source)) is None:
            return
        ours, modules, rebound = set(self._verdicts(source)), set[str](), set[str]()
        for node in nodes:
            if isinstance(node, ast.ImportFrom):
                is_ours = node.level or (node.module or "").partition(".")[0] in self._packages
                for alias in node.names:
                    (ours if is_ours and not alias.asname else rebound).add(
                        alias.asname or alias.name
                    )
            elif isinstance(node, ast.Import):
                for alias in node.names:
                    (rebound if alias.asname else modules).add(alias.asname or alias.name)
            elif isinstance(node, ast.arg):
                rebound.add(node.arg)
            elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
                rebound.add(node.id if isinstance(node, ast.Name) else f"self.{node.attr}")
        for callee in {found.decode() for found in _CALLEE.findall(source)} - rebound:
            owner, _, name = callee.rpartition(".")
            if owner in ("", "self"):
                if name in ours and "*" not in ours | rebound and self._is_blind(name):
                    yield _habit(callee)
            elif owner in modules - rebound - self._packages:
                if name in _STANDARD.get(owner, "").split():
                    yield _habit(callee)


def _rank(value: Node) -> int:
    """0 for a constant, 1 for a name, and 2 for what may run code."""
    if value.type in _LITERALS and all(n.type != "interpolation" for n in descendants(value)):
        return 0
    return 1 if value.type == "identifier" else 2


def _may_swap(first: Node, second: Node) -> bool:
    if {first.type, second.type} != {"keyword_argument"}:
        return False
    ranks = sorted(_rank(child(argument, "value")) for argument in (first, second))
    names = [split(spelling(child(argument, "name"))) for argument in (first, second)]
    is_short = all(len(spelling(a)) < 40 and "\n" not in spelling(a) for a in (first, second))
    return (ranks[0] == 0 or ranks[1] == 1) and is_short and not are_counterparts(*names)


def alternatives(text: bytes, style: Style) -> Iterator[Alternative]:
    if not _TWO_KEYWORDS.search(text):
        return
    for call in descendants(parse_tree(text).root_node, ("string", "type", "decorator")):
        if (
            call.type != "call"
            or _habit(callee := spelling(child(call, "function"))) not in style.habits
        ):
            continue
        listed = child(call, "arguments")
        if listed.type == "argument_list" and b"#" not in (listed.text or b""):
            # The last ones tend to be options, which have no natural order.
            given = parts(listed)[-2:]
            if len(given) == 2 and _may_swap(*given):
                first, second = (spelling(child(node, "name")) for node in given)
                context = digest(callee, *sorted((first, second)))
                yield Alternative(RULE, context, int(first > second), swap(text, *given))
