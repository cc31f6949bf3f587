"""Find the functions whose variable names other code of the project can read at run time.

Any mention of a function's name counts as a call, which errs towards leaving a function alone.
In a large project that soon takes in everything, so there only what is plainly a call counts.
"""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tree_sitter import Node

from codemark.scheme.python.reader import outermost_functions
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.trees import child, descendants, parts, spelling

_READS_A_FRAME = frozenset(
    {"f_locals", "getargvalues", "co_varnames"}
    # These show the caller's line of source, and so its names.
    | {"code_context", "f_lasti", "extract_stack", "extract_tb", "linecache", "varname", "argname"}
)
_CLIMBS = frozenset(
    {"_getframe", "currentframe", "stack", "getouterframes", "f_back", "walk_stack"}
    | {"extract_stack", "varname", "argname"}
)
_READS_CALLEES = frozenset(
    {"tb_frame", "trace", "settrace", "setprofile", "walk_tb", "getinnerframes", "gi_frame"}
    | {"cr_frame", "ag_frame", "extract_tb"}
)
_READS_A_FUNCTION = frozenset(
    {"co_varnames", "co_freevars", "co_cellvars", "co_nlocals", "co_code", "getclosurevars"}
    | {"getgeneratorlocals", "getcoroutinelocals", "getsource", "getsourcelines", "__closure__"}
    | {"capture_locals", "UnboundLocalError", "get_instructions", "Bytecode", "findsource"}
    | {"co_consts", "co_names"}
)
_CATCHES_A_NAME = r"NameError\b[^\n:]* as "
_ASKS_FOR_A_NAME = r"\b(?:var|arg)name\("
# Searched for in every file. A choice that began with \b would make that five times slower.
_ANY_SIGN = re.compile(
    "|".join([*sorted(_READS_A_FRAME | _READS_A_FUNCTION), _CATCHES_A_NAME]).encode()
)
_UNBOUNDED = 6
_MOST_BY_MENTION = 40
_DEFINITION = re.compile(rb"\b(?:def|class) (\w+)")
Place = tuple[Path, str]


@dataclass(frozen=True, eq=False)
class _Piece:
    """A function with its decorators, or a statement outside any."""

    path: Path
    name: str
    """Empty for a statement."""
    called_as: frozenset[str]
    words: frozenset[str]
    bare_words: frozenset[str]
    calls: frozenset[str]
    text: str


def _is_called(name: Node) -> bool:
    node = name.parent if name.prev_sibling and name.prev_sibling.type == "." else name
    return bool(node and node.parent and node.parent.type in ("call", "decorator"))


def _pieces(path: Path, source: bytes) -> Iterator[_Piece]:
    root = parse_tree(source).root_node

    def piece(node: Node, name: str, called_as: set[str]) -> _Piece:
        found = [n for n in descendants(node) if n.type in ("identifier", "string_content")]
        attributes = {n for n in found if n.prev_sibling and n.prev_sibling.type == "."}
        on_self = {n for n in attributes if spelling(n.parent or n).startswith(("self.", "cls."))}
        bare_words = frozenset(spelling(n) for n in found if n not in attributes - on_self)
        words = frozenset(map(spelling, found))
        if not re.search(_ASKS_FOR_A_NAME, spelling(node)):
            words -= {"varname", "argname"}
        if re.search(rf"\b{_CATCHES_A_NAME}", spelling(node)):
            words |= {"UnboundLocalError"}  # Its message names the variable.
        calls = frozenset(spelling(n) for n in found if _is_called(n))
        return _Piece(path, name, frozenset(called_as), words, bare_words, calls, spelling(node))

    for node in outermost_functions(root):
        name = spelling(child(node, "name"))
        whole = node.parent if node.parent and node.parent.type == "decorated_definition" else node
        owner = whole.parent.parent if whole.parent else None
        called_as = {name}
        if name.startswith("__") and owner is not None and owner.type == "class_definition":
            called_as = {spelling(child(owner, "name"))}
        yield piece(whole, name, called_as)
    for node in parts(root):
        if not outermost_functions(node) and not spelling(node).startswith("__all__"):
            text = spelling(node)
            yield piece(
                node, "", {*re.findall(r"^(\w+)\s*=", text), *re.findall(r" as (\w+)", text)}
            )


def _depth(piece: _Piece) -> int:
    """How many frames up a function can look."""
    if piece.words & {"varname", "argname"}:
        return 1
    if re.search(r"\b(for|while)\b.*(f_back|stack\(|getouterframes)", piece.text, re.DOTALL):
        return _UNBOUNDED
    steps = re.findall(
        r"_getframe\(([^)]*)\)|(?:stack|getouterframes)\(.*?\)(?:\[-?(\d+)\])?", piece.text
    )
    if any(not (a or b).isdigit() and (a or "_getframe()" not in piece.text) for a, b in steps):
        return _UNBOUNDED
    return max((int(a or b or 0) for a, b in steps), default=0) + piece.text.count("f_back")


class Introspection:
    def __init__(self, sources: Mapping[Path, bytes]) -> None:
        self._sources = sources
        self._parsed = functools.cache(lambda path: list(_pieces(path, sources[path])))
        self._callers_of = functools.cache(self._find_callers_of)
        self.exposed: dict[Place, str] = {}
        """For each function that must keep its names, who reads them."""
        for path, source in sources.items():
            if _ANY_SIGN.search(source):
                for piece in self._parsed(path):
                    self._follow(piece)

    def _expose(self, pieces: list[_Piece], reader: _Piece) -> None:
        who = f"{reader.name}()" if reader.name else reader.path.name
        self.exposed.update({(piece.path, piece.name): who for piece in pieces if piece.name})

    def _find_callers_of(self, name: str) -> list[_Piece]:
        found: list[_Piece] = []
        for path, source in self._sources.items():
            if name.encode() in source:
                pieces = self._parsed(path)
                known = {name}.union(
                    *(p.called_as for p in pieces if not p.name and name in p.words)
                )
                found += [piece for piece in pieces if not known.isdisjoint(piece.words)]
        return found

    def _callers(self, callees: list[_Piece]) -> list[_Piece]:
        names = sorted({name for callee in callees for name in callee.called_as})
        return list(dict.fromkeys(piece for name in names for piece in self._callers_of(name)))

    def _plain_callers(self, callees: list[_Piece]) -> list[_Piece]:
        """A name that several functions share is followed only within its file."""
        return list(
            dict.fromkeys(
                caller
                for callee in callees
                for name in sorted(callee.called_as if callee.name else ())
                for caller in self._callers_of(name)
                if name in caller.calls
                and (
                    self._definitions[name] == 1
                    or (caller.path == callee.path and name in caller.bare_words)
                )
            )
        )

    def _above(self, start: list[_Piece], depth: int) -> list[_Piece]:
        """The functions up to that many calls above these."""
        level, found = start, list(start)
        for step in range(depth):
            level = self._callers(level)
            if step and len(level) > _MOST_BY_MENTION:
                break
            found += level
        else:
            return found
        level = self._callers(start)
        found = [*start, *level]
        for _ in range(depth - 1):
            level = self._plain_callers(level)
            found += level
        return found

    @functools.cached_property
    def _definitions(self) -> Counter[str]:
        found = (_DEFINITION.findall(source) for source in self._sources.values())
        return Counter(name.decode() for names in found for name in names)

    def _mentioned_by(self, users: list[_Piece], *, anywhere: bool) -> list[_Piece]:
        found: list[_Piece] = []
        for user in users:
            found += [p for p in self._parsed(user.path) if p.called_as & user.bare_words]
        if anywhere and (words := {w for u in users for w in u.bare_words if w.isidentifier()}):
            defined = re.compile(rb"(?m)^(?:async )?def (\w+)")
            for path, source in self._sources.items():
                if words.intersection(name.decode() for name in defined.findall(source)):
                    found += [p for p in self._parsed(path) if p.called_as & words]
        return list(dict.fromkeys(found))

    def _follow(self, reader: _Piece) -> None:
        reads_frame = reader.words & _READS_A_FRAME
        if not reads_frame and not reader.words & _READS_A_FUNCTION:
            return
        self._expose([reader], reader)
        given_a_frame = "f_locals" in reader.words and not reader.words & (_CLIMBS | _READS_CALLEES)
        helpers = self._mentioned_by([reader], anywhere=False) if given_a_frame else []
        users = [reader, *self._callers([reader])]
        around = [reader, *helpers, *(users if given_a_frame else ())]
        if reads_frame or "capture_locals" in reader.words:
            climbers = [piece for piece in around if piece.words & _CLIMBS]
            level = users if given_a_frame else [reader]
            self._expose(self._above(level, max(map(_depth, climbers), default=0)), reader)
        looks_down = any(piece.words & _READS_CALLEES for piece in around)
        if reader.words & _READS_A_FUNCTION or looks_down:
            level = users
            self._expose([user for user in users if user.text.startswith("@")], reader)
            for step in range(3 if looks_down or "capture_locals" in reader.words else 1):
                level = self._mentioned_by(level, anywhere=step == 0)
                self._expose(level, reader)
