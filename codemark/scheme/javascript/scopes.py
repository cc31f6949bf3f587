"""Which declaration each name in a unit refers to. One walk, which also serves the reader."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from tree_sitter import Node

from codemark.scheme.javascript.syntax import (
    CASTS,
    CLASSES,
    DECLARATIONS,
    ERASED_STATEMENTS,
    FUNCTION_VALUES,
    FUNCTIONS,
    JSX_TAGS,
    parameters,
    targets,
)
from codemark.scheme.trees import MALFORMED, child, descendants, parts

_DEEPEST = 250
_NAMES = frozenset(
    {"identifier", "shorthand_property_identifier", "shorthand_property_identifier_pattern"}
)
_SIGNATURES = frozenset(
    {"function_type", "constructor_type", "call_signature", "construct_signature"}
    | {"method_signature", "abstract_method_signature", "function_signature"}
)
_TYPES = ERASED_STATEMENTS | {
    "type_annotation",
    "type_arguments",
    "type_parameters",
    "type_predicate_annotation",
    "asserts_annotation",
    "implements_clause",
}
# Nothing in these is a variable.
_LEAVES = frozenset(
    {"string", "number", "regex", "property_identifier", "this", "jsx_text"}
    | {"nested_type_identifier", "jsx_namespace_name", "type_identifier", "predefined_type"}
)
_BLOCKS = ("statement_block", "switch_body", "for_statement")


@dataclass(eq=False, slots=True)
class Scope:
    node: Node
    parent: Scope | None
    function: Scope | None
    """The scope that a `var` here belongs to. None outside all functions."""
    variables: dict[bytes, Local] = field(default_factory=dict)

    def find(self, name: bytes) -> Local | None:
        scope: Scope | None = self
        while scope is not None and name not in scope.variables:
            scope = scope.parent
        return scope.variables[name] if scope else None


class Write(NamedTuple):
    """A place where a variable is declared or assigned."""

    name: Node
    holder: Node
    """The declarator, parameter, loop, catch clause, assignment or update."""
    scope: Scope


@dataclass(eq=False, slots=True)
class Local:
    name: bytes
    kind: str
    """One of "parameter", "var", "let", "const" or "catch"; "fixed" for a function or class."""
    scope: Scope
    position: tuple[int, int]
    """Which parameter it is, and which name of its pattern."""
    declaration: Write
    writes: list[Write] = field(default_factory=list)
    occurrences: list[Node] = field(default_factory=list)
    captured: bool = False


class Scopes:
    def __init__(self, nodes: list[Node], *, loose: bool = False) -> None:
        """`loose` statements were cut out of a function, and are read as its body."""
        self.top = Scope(nodes[0], None, None)
        self.top.function = self.top if loose else None
        self.locals: list[Local] = []
        self.functions: list[Scope] = []
        self.visited: list[tuple[Node, str, Scope]] = []
        """Each node that is not a name or a literal."""
        self.types: list[tuple[int, int]] = []
        """The byte ranges that a TypeScript compiler strips."""
        self.doubtful: set[bytes] = set()
        """Names whose occurrences cannot all be told apart."""
        self.free: set[bytes] = set()
        self.comments: list[Node] = []
        self.opaque: str | None = None
        """Why nothing can be known about the variables."""
        self._references: list[tuple[Node, Scope]] = []
        self._writes: list[Write] = []
        self._at: dict[int, Local] = {}
        self._walk(nodes)
        self._resolve()
        self._offsets = sorted(self._at)

    def local(self, node: Node) -> Local | None:
        """The variable of one of the unit's functions that this identifier stands for."""
        return self._at.get(node.start_byte) if node.type == "identifier" else None

    def mentioned(self, node: Node) -> set[Local]:
        first, last = (bisect_left(self._offsets, at) for at in node.byte_range)
        return {self._at[offset] for offset in self._offsets[first:last]}

    def names_in(self, node: Node) -> list[Node]:
        """Every name inside a node that stands for a variable, local or not."""
        start, end = node.byte_range
        return [name for name, _ in self._references if start <= name.start_byte < end]

    def _walk(self, nodes: list[Node]) -> None:
        pending = [(node, self.top, 0) for node in reversed(nodes)]
        while pending:
            node, scope, depth = pending.pop()
            kind = node.type
            if kind in _NAMES:
                self._references.append((node, scope))
            elif kind == "comment":
                self.comments.append(node)
            elif depth > _DEEPEST:
                self.opaque = "it is nested too deeply"
            elif kind not in _LEAVES:
                self.visited.append((node, kind, scope))
                inside = node.named_children
                if kind in _HANDLED:
                    try:
                        outside, inside, inner = self._enter(node, kind, scope, inside)
                        pending += [(part, scope, depth + 1) for part in outside]
                        scope = inner
                    except MALFORMED:
                        pass
                depth += 1
                pending += [(part, scope, depth) for part in reversed(inside)]

    def _enter(
        self, node: Node, kind: str, scope: Scope, inside: list[Node]
    ) -> tuple[list[Node], list[Node], Scope]:
        """The parts that belong to the outer scope, those of the inner one, and that scope."""
        if kind in _TYPES:
            self.types.append(node.byte_range)
        if kind in FUNCTIONS or kind in _SIGNATURES:
            return self._function(node, kind, scope, inside)
        if kind in _BLOCKS:
            scope = Scope(node, scope, scope.function)
        elif kind in DECLARATIONS:
            for declarator in parts(node):
                self._declare(child(declarator, "name"), node.children[0].type, declarator, scope)
        elif kind == "for_in_statement":
            scope = Scope(node, scope, scope.function)
            if keyword := node.child_by_field_name("kind"):
                self._declare(child(node, "left"), keyword.type, node, scope)
            else:
                self._assign(child(node, "left"), node, scope)
        elif kind == "catch_clause":
            scope = Scope(node, scope, scope.function)
            for pattern in node.children_by_field_name("parameter"):
                self._declare(pattern, "catch", node, scope)
        elif kind in ("assignment_expression", "augmented_assignment_expression"):
            self._assign(child(node, "left"), node, scope)
        elif kind == "update_expression":
            self._assign(child(node, "argument"), node, scope)
        elif kind in CLASSES or kind in ("enum_declaration", "internal_module"):
            scope = Scope(node, scope, scope.function) if kind == "class" else scope
            self._define(node, scope)
            if kind not in CLASSES:  # Its members are in scope by their bare names.
                self.doubtful.update(n.text or b"" for n in descendants(node) if n.type in _NAMES)
        elif kind in ("class_body", "class_static_block"):
            scope = Scope(node, scope, None)
            scope.function = scope
        elif kind in CASTS:
            self.types.append((inside[0].end_byte, node.end_byte))
        elif kind == "with_statement":
            self.opaque = "a `with` statement hides what its names refer to"
        elif kind in JSX_TAGS or kind in ("index_signature", "tuple_type"):
            return [], _without_labels(kind, inside), scope
        return [], inside, scope

    def _function(
        self, node: Node, kind: str, outer: Scope, inside: list[Node]
    ) -> tuple[list[Node], list[Node], Scope]:
        if kind in FUNCTION_VALUES and node.child_by_field_name("name"):
            outer = Scope(node, outer, outer.function)
        self._define(node, outer)
        scope = Scope(node, outer, None)
        scope.function = scope
        for index, parameter in enumerate(parameters(node)):
            role = "parameter" if kind in FUNCTIONS else "fixed"
            self._declare(parameter, role, parameter, scope, index)
        name, body = node.child_by_field_name("name"), node.child_by_field_name("body")
        outside = [part for part in inside if part.type in ("decorator", "computed_property_name")]
        header = [part for part in inside if part not in (name, body, *outside)]
        if body is None:
            return outside, header, scope
        self.functions.append(scope)
        if body.type != "statement_block":
            return outside, [*header, body], scope
        self.visited.append((body, body.type, scope))
        return outside, header + body.named_children, scope

    def _define(self, node: Node, scope: Scope) -> None:
        """A function, class or enum. Sloppy mode hoists some of these out of their block."""
        name = node.child_by_field_name("name")
        if name is not None and name.type in ("identifier", "type_identifier"):
            text = name.text or b""
            self.doubtful.add(text)
            write = Write(name, node, scope)
            scope.variables.setdefault(text, Local(text, "fixed", scope, (0, 0), write))

    def _declare(self, pattern: Node, kind: str, holder: Node, scope: Scope, at: int = 0) -> None:
        home = (scope.function or self.top) if kind == "var" else scope
        for index, node in enumerate(targets(pattern)):
            name, write = node.text or b"", Write(node, holder, scope)
            if name not in home.variables:
                home.variables[name] = local = Local(name, kind, home, (at, index), write)
                if home.function and kind != "fixed":
                    self.locals.append(local)
            if scope.find(name) is not home.variables[name]:
                self.doubtful.add(name)  # `var error` inside `catch (error)`.
            self._writes.append(write)

    def _assign(self, pattern: Node, holder: Node, scope: Scope) -> None:
        self._writes += [Write(name, holder, scope) for name in targets(pattern)]

    def _resolve(self) -> None:
        for node, scope in self._references:
            name = node.text or b""
            local = scope.find(name)
            if local is None:
                self.free.add(name)
            elif local.scope.function and local.kind != "fixed":
                local.occurrences.append(node)
                local.captured |= scope.function is not local.scope.function
                self._at[node.start_byte] = local
                if node.start_byte < local.declaration.name.start_byte and _too_early(
                    local, node, scope
                ):
                    self.doubtful.add(name)
        for write in self._writes:
            if local := self._at.get(write.name.start_byte):
                local.writes.append(write)
        if b"eval" in self.free or any(local.name == b"eval" for local in self.locals):
            self.opaque = "it reads its variables by name, through eval"


def _too_early(local: Local, node: Node, scope: Scope) -> bool:
    """Whether a use before the declaration throws, or is a default that cannot see the body."""
    body = local.scope.node.child_by_field_name("body")
    if body is not None and node.start_byte < body.start_byte:
        return True
    return local.kind != "var" and scope.function is local.scope.function


def _without_labels(kind: str, inside: list[Node]) -> list[Node]:
    """Leave out `div` in `<div>`, `key` in `{[key: string]: T}` and `x` in `[x: number]`."""
    if kind == "tuple_type":
        labelled = ("required_parameter", "optional_parameter")
        return [child(part, "type") if part.type in labelled else part for part in inside]
    return [
        part
        for part in inside
        if part.type != "identifier" or (kind in JSX_TAGS and not (part.text or b"")[:1].islower())
    ]


_HANDLED = frozenset(
    {*FUNCTIONS, *_SIGNATURES, *_TYPES, *_BLOCKS, *DECLARATIONS, *CLASSES, *CASTS, *JSX_TAGS}
    | {"for_in_statement", "catch_clause", "with_statement", "index_signature", "tuple_type"}
    | {"assignment_expression", "augmented_assignment_expression", "update_expression"}
    | {"enum_declaration", "internal_module", "class_body", "class_static_block"}
)
