"""Find the functions that a library compiles or inspects, and so reads as more than Python.

numba takes a list comprehension but no generator, and TorchScript no walrus. Such a library is
followed by name through imports, assignments and the project's own wrappers.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tree_sitter import Node

from codemark.scheme.python.reader import outermost_functions
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.trees import ancestors, child, descendants, parts, spelling

_LIBRARIES = (
    r"(?:numba\w*|taichi|triton|warp|cython|pythran|transonic|pyccel|gt4py|myhdl|onnxscript|pony"
    r"|tangent|autograph|dace|tvm\.script|cupyx\.jit|torch\.jit|paddle\.jit|pysnooper|snoop"
    r"|birdseye|icecream|varname|sorcery|devtools)\b"
)
_READER = re.compile(rf"{_LIBRARIES}|(?:tf|tensorflow)\.(?:function|autograph)\b")
_ANY_SIGN = re.compile(
    rf"(?:import|from) (?:[\w., ]*, )?{_LIBRARIES}|jit\b|tf\.function|tensorflow".encode()
)
_IMPORTS = ("import_statement", "import_from_statement")
_SHOW_THEIR_CALLER = re.compile(r"icecream|varname|sorcery|devtools|snoop")
_ROUNDS = 3


@dataclass(frozen=True)
class _Piece:
    """A function, or a simple statement outside any."""

    function: str
    binds: frozenset[str]
    decorators: frozenset[str]
    """The names in its own decorators, and in those of the classes around it."""
    called: frozenset[str]
    handed: frozenset[str]
    """The names that it mentions without calling them."""
    owners: frozenset[str] = frozenset()
    """The classes around it."""


def _imports(root: Node) -> Iterator[tuple[str, str]]:
    """Each name that an import binds, with its whole path."""
    for node in (n for n in descendants(root, ("expression_statement",)) if n.type in _IMPORTS):
        module = node.child_by_field_name("module_name")
        for name in node.children_by_field_name("name"):
            path, _, alias = " ".join(spelling(name).split()).partition(" as ")
            yield alias or path, f"{spelling(module)}.{path}" if module else path


def _names(node: Node) -> tuple[set[str], set[str]]:
    """The names and dotted paths that are called, and the others."""
    called: set[str] = set()
    handed: set[str] = set()
    for part in descendants(node):
        if part.type in ("identifier", "attribute") and (parent := part.parent):
            is_called = parent.type == "call" or (
                parent.type == "attribute" and parent.parent and parent.parent.type == "call"
            )
            (called if is_called else handed).add(spelling(part))
    return called, handed


def _pieces(root: Node) -> Iterator[_Piece]:
    for node in outermost_functions(root):
        name = spelling(child(node, "name"))
        around = (part for above in ancestors(node) for part in parts(above) if above != root)
        found = [_names(part) for part in around if part.type == "decorator"]
        decorators = frozenset(word for pair in found for words in pair for word in words)
        called, handed = map(frozenset, _names(child(node, "body")))
        classes = (above for above in ancestors(node) if above.type == "class_definition")
        owners = frozenset(spelling(child(above, "name")) for above in classes)
        yield _Piece(name, frozenset({name}), decorators, called, handed, owners)
    whole = ("function_definition", "expression_statement", "for_statement")
    for node in (n for n in descendants(root, whole) if n.type in whole[1:]):
        binds = frozenset(re.findall(r"(?m)^\s*(\w+)(?::[^=\n]*)? *=(?!=)", spelling(node)))
        called, handed = map(frozenset, _names(node))
        yield _Piece("", binds, frozenset(), called, handed)


class Compiled:
    def __init__(self, sources: Mapping[Path, bytes]) -> None:
        self.functions: set[tuple[Path, str]] = set()
        self._sources = sources
        self._files: dict[Path, tuple[dict[str, str], list[_Piece]]] = {}
        self._wrappers: set[str] = set()
        self._handed: set[str] = set()
        paths = [path for path, source in sources.items() if _ANY_SIGN.search(source)]
        for _ in range(_ROUNDS):
            for path in paths:
                self._follow(path)
            paths = list(dict.fromkeys([*paths, *self._mentioning(self._wrappers, b"")]))
        for path in self._mentioning(self._handed, b"def "):
            self.functions.update((path, name) for name in self._handed)
        for path in self._mentioning(self._handed, b"class "):
            methods = (p for p in self._parsed(path)[1] if p.owners & self._handed)
            self.functions.update((path, piece.function) for piece in methods)
        if any(b"jit.script(" in source for source in sources.values()):
            # It is handed an instance, whose class cannot be followed.
            self.functions.update((path, "forward") for path in sources)

    def _mentioning(self, names: set[str], lead: bytes) -> list[Path]:
        words = b"|".join(re.escape(name.encode()) for name in names)
        pattern = re.compile(rb"%s(?:%s)\b" % (lead, words))
        return [path for path, text in self._sources.items() if names and pattern.search(text)]

    def _parsed(self, path: Path) -> tuple[dict[str, str], list[_Piece]]:
        if path not in self._files:
            root = parse_tree(self._sources[path]).root_node
            self._files[path] = dict(_imports(root)), list(_pieces(root))
        return self._files[path]

    def _follow(self, path: Path) -> None:
        imports, pieces = self._parsed(path)
        own = {name for piece in pieces for name in piece.binds}

        def origins(names: frozenset[str]) -> Iterator[str]:
            for first, dot, rest in (name.partition(".") for name in names):
                if first in imports or first in own or dot:
                    yield imports.get(first, first if first in own else "") + dot + rest

        def reads(names: frozenset[str]) -> bool:
            return any(
                _READER.match(origin) or origin.rpartition(".")[2] in self._wrappers
                for origin in origins(names)
                if not origin.startswith(".") or origin in imports.values()
            )

        for piece in pieces:
            if reads(piece.decorators) or any(map(_SHOW_THEIR_CALLER.match, origins(piece.called))):
                self.functions.add((path, piece.function))
                self._handed.update(piece.called & (own | imports.keys()))  # Compiled with it.
            elif reads(piece.called | piece.handed):
                self._wrappers.update(piece.binds)
                self._handed.update(
                    origin.rpartition(".")[2]
                    for origin in origins(piece.handed)
                    if not origin.startswith(".") or origin in imports.values()
                )
