"""Which names of a unit are locals that nothing else can see, and where each one occurs."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field

from tree_sitter import Node

from codemark.scheme.python.bindings import parameter_names, positional_caller, targets
from codemark.scheme.python.syntax import COMPREHENSIONS
from codemark.scheme.trees import child, descendants, parts, spelling

_PINS_ALL_INSIDE = frozenset(
    {"import_statement", "import_from_statement", "global_statement", "case_pattern"}
    | {"type_alias_statement", "type_parameter", "print_statement", "exec_statement"}
)
_EVALUATES_STRINGS = re.compile(r"\b(query|eval|evaluate|cast|dmatri\w+|ols|glm|from_formula)$")
_NAMES_ITSELF = re.compile(
    r"[\w.]*\b(?:TypeVar|TypeVarTuple|ParamSpec|NewType|TypedDict|NamedTuple|namedtuple|\w*Enum)"
    r"""\(\s*['"](\w+)"""
)
_SQL_TABLES = re.compile(r"""(?i)\b(?:from|join)\s+((?:[\w"]+(?:\s+\w+){0,2}\s*,\s*)*[\w"]+)""")
_SQL = re.compile(r"\b(?:(?i:select)|FROM|JOIN)\b")


@dataclass
class _Scope:
    kind: str
    parent: _Scope | None
    bound: set[str] = field(default_factory=set)
    nonlocals: set[str] = field(default_factory=set)

    def owner_of(self, name: str) -> _Scope | None:
        scope: _Scope | None = self
        while scope is not None:
            visible = scope is self or scope.kind != "class"
            if visible and name in scope.bound and name not in scope.nonlocals:
                return scope
            scope = scope.parent
        return None


def is_template(string: Node) -> bool:
    """A t-string, which keeps the text of each field."""
    return "t" in spelling(string.children[0]).lower()


def _is_only_called_by_position(function: Node) -> bool:
    """A lambda that is the default of `max`, or the start of `reduce`, is handed back."""
    call, holder = positional_caller(function), function.parent
    if call is None or holder is None:
        return False
    if holder.type == "keyword_argument":
        return spelling(child(holder, "name")) == "key"
    return parts(holder)[0] == function and spelling(child(call, "function")) not in ("min", "max")


class Scopes:
    """A name is renamed throughout the unit or not at all, so each occurrence must be a local."""

    def __init__(self, definition: Node) -> None:
        self.occurrences: dict[str, list[Node]] = defaultdict(list)
        self.parameters: set[str] = set()
        self.pinned: set[str] = set()
        self.outside: set[str] = set()
        """The names that mean a global or a builtin somewhere in the unit."""
        self._seen: list[tuple[str, _Scope]] = []
        self._pending: list[tuple[Node, _Scope]] = [(definition, _Scope("module", None))]
        while self._pending:
            self._visit(*self._pending.pop())
        for name, scope in self._seen:
            owner = scope.owner_of(name)
            if owner is None or owner.kind in ("class", "module"):
                self.pinned.add(name)
                self.outside.add(name)
        for nodes in self.occurrences.values():
            nodes.sort(key=lambda node: node.start_byte)

    def _later(self, nodes: list[Node], scope: _Scope) -> None:
        self._pending += [(node, scope) for node in nodes]

    def _pin_words(self, node: Node) -> None:
        self.pinned.update(re.findall(r"[^\W\d]\w*", spelling(node)))

    def _visit(self, node: Node, scope: _Scope) -> None:
        kind = node.type
        if kind == "identifier":
            self.occurrences[spelling(node)].append(node)
            self._seen.append((spelling(node), scope))
        elif kind == "attribute":
            self._later([child(node, "object")], scope)
        elif kind == "keyword_argument":
            self._later([child(node, "value")], scope)
        elif kind in ("function_definition", "lambda", "class_definition"):
            self._definition(node, scope)
        elif kind in COMPREHENSIONS:
            inner = _Scope("comprehension", scope)
            first = next(part for part in parts(node) if part.type == "for_in_clause")
            inner.bound.update(map(spelling, targets(child(first, "left"))))
            self._later(first.children_by_field_name("right"), scope)
            self._later([child(first, "left"), *(p for p in parts(node) if p != first)], inner)
        elif kind in _PINS_ALL_INSIDE:
            self._pin_words(node)
        else:
            self._note(node, scope)
            self._later(node.named_children, scope)

    def _note(self, node: Node, scope: _Scope) -> None:
        kind = node.type
        if kind in ("assignment", "augmented_assignment", "for_statement", "for_in_clause"):
            scope.bound.update(map(spelling, targets(child(node, "left"))))
        elif kind == "as_pattern_target":
            scope.bound.update(map(spelling, targets(node)))
        elif kind == "named_expression":
            while scope.kind == "comprehension" and scope.parent:
                scope = scope.parent
            scope.bound.add(spelling(child(node, "name")))
        elif kind == "nonlocal_statement":
            scope.nonlocals.update(map(spelling, parts(node)))
        elif kind in ("interpolation", "format_expression"):
            # f"{x=}" prints the name, and the grammar takes the format in f"{x:=d}" for one.
            if any(part.type == "=" for part in node.children) or ":=" in spelling(node):
                self._pin_words(node)
        elif kind in ("type", "member_type"):
            self._pin_words(node)  # An annotation can be read as text.
        elif kind == "string" and is_template(node):
            for part in parts(node):
                if part.type == "interpolation":
                    self._pin_words(part)
        elif kind == "call" and _EVALUATES_STRINGS.search(spelling(child(node, "function"))):
            for part in descendants(node):
                if part.type == "string_content":
                    self._pin_words(part)
        elif kind == "call" and (named := _NAMES_ITSELF.match(spelling(node))):
            self.pinned.add(named[1])  # Checkers want `T = TypeVar("T")` to agree.
        elif kind == "string_content":
            # pandas reads "@name" from the caller's frame, however the string gets there.
            self.pinned.update(re.findall(r"@([^\W\d]\w*)", spelling(node)))
            if _SQL.search(spelling(node)):  # DuckDB and Polars look there for tables.
                self.pinned.update(
                    re.findall(r"\w+", " ".join(_SQL_TABLES.findall(spelling(node))))
                )

    def _definition(self, node: Node, scope: _Scope) -> None:
        inner = _Scope("class" if node.type == "class_definition" else "function", scope)
        if scope.parent and (name := node.child_by_field_name("name")):
            self.pinned.add(spelling(name))  # It shows in __name__.
        parameters = node.child_by_field_name("parameters")
        names = list(parameter_names(parameters))
        inner.bound.update(map(spelling, names))
        if node.type != "lambda":
            self.parameters.update(map(spelling, names))
        elif not _is_only_called_by_position(node):
            self.pinned.update(map(spelling, names))
        self._later(names, inner)
        outside = [
            part.child_by_field_name(label)
            for part in [node, *(parts(parameters) if parameters else ())]
            for label in ("type", "value", "return_type", "superclasses", "type_parameters")
        ]
        self._later([part for part in outside if part], scope)
        self._later([child(node, "body")], inner)
