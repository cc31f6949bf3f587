"""The `names` channel for Python: one binding for each variable of a unit, where it first is.

This needs no scope analysis, which fragments would not allow. It leaves out the names that the
marker would never change, since they would only add noise.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator

from tree_sitter import Node

from codemark.scheme import vocabulary
from codemark.scheme.document import Document
from codemark.scheme.python.lexer import is_constant
from codemark.scheme.python.syntax import PyFunction
from codemark.scheme.scanner import fold
from codemark.scheme.sites import Binding
from codemark.scheme.table import Channel
from codemark.scheme.trees import bare, child, descendants, parts

PATTERNS = frozenset(
    {"pattern_list", "tuple_pattern", "list_pattern", "list_splat_pattern", "as_pattern_target"}
    | {"tuple", "list", "parenthesized_expression", "list_splat"}
)
_CALLS_POSITIONALLY = (b"sorted", b"min", b"max", b"map", b"filter", b"reduce", b"sort")
_CONVENTIONAL = frozenset({b"self", b"cls", b"args", b"kwargs"})
_TRANSPARENT = (b"enumerate", b"sorted", b"reversed", b"list", b"tuple", b"iter")


def targets(node: Node) -> Iterator[Node]:
    """The variables that an assignment to this target binds."""
    if node.type == "identifier":
        yield node
    elif node.type in PATTERNS:
        for part in node.named_children:
            yield from targets(part)


def parameter_names(parameters: Node | None) -> Iterator[Node]:
    for node in parts(parameters) if parameters else ():
        while node.type != "identifier" and node.named_child_count:
            node = node.named_children[0]
        if node.type == "identifier":
            yield node


def positional_caller(function: Node) -> Node | None:
    """The call to `sorted`, `map` or the like that is the only user of this lambda."""
    holder = function.parent
    if holder is not None and holder.type == "keyword_argument":
        holder = holder.parent
    call = holder.parent if holder is not None and holder.type == "argument_list" else None
    if call is None or call.type != "call":
        return None
    callee = child(call, "function").text or b""
    if callee.endswith(b".sort") or callee.removeprefix(b"functools.") in _CALLS_POSITIONALLY:
        return call
    return None


def _is_variable(name: bytes) -> bool:
    return not is_constant(name)


@functools.lru_cache(maxsize=1 << 16)
def _is_carrier(name: bytes) -> bool:
    return _is_variable(name) and vocabulary.choice(name.decode("utf-8", "replace")) is not None


class BindingCollector:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._first: dict[bytes, tuple[Node, PyFunction, Node, str]] = {}
        self._excluded: set[bytes] = set(_CONVENTIONAL)
        self._entered = False
        self._parameters: list[tuple[Node, int, Node]] = []

    def exclude_signature(self, definition: Node) -> None:
        if self._entered:
            self._excluded.add(self._document.text(child(definition, "name")))
        self._entered = True
        names = parameter_names(definition.child_by_field_name("parameters"))
        self._parameters += [(name, index, definition) for index, name in enumerate(names)]

    def _bind(self, function: PyFunction, target: Node, value: Node, how: str) -> None:
        for index, node in enumerate(targets(target)):
            name = self._document.text(node)
            known = self._first.get(name)
            if known is None or node.start_byte < known[0].start_byte:
                self._first[name] = (node, function, value, f"{how}{index}")

    def statement(self, function: PyFunction, node: Node, kind: str) -> None:
        if kind == "expression_statement":
            inner = node.child(0)
            while inner and inner.type == "assignment":
                if not (value := inner.child_by_field_name("right")):
                    break
                self._bind(function, child(inner, "left"), value, "=")
                inner = value
        elif kind == "for_statement":
            self._bind(function, child(node, "left"), child(node, "right"), "for")
        elif kind in ("with_statement", "try_statement"):
            for clause in node.named_children:
                if clause.type in ("with_clause", "except_clause"):
                    for part in descendants(clause, ("block", "as_pattern")):
                        if part.type == "as_pattern":
                            self._bind(function, child(part, "alias"), parts(part)[0], "as")
        elif kind in ("global_statement", "import_statement", "import_from_statement"):
            self._excluded.update(self._document.words(node.start_byte, node.end_byte))

    def expression(self, function: PyFunction, word: bytes, node: Node) -> None:
        if node.type == "for_in_clause" and word == b"for":
            self._bind(function, child(node, "left"), child(node, "right"), "for")
        elif node.type == "named_expression" and word == b":=":
            self._bind(function, child(node, "name"), child(node, "value"), "=")
        elif node.type == "lambda" and word == b"lambda":
            names = parameter_names(node.child_by_field_name("parameters"))
            if call := positional_caller(node):
                for index, name in enumerate(names):
                    self._bind(function, name, call, f"lambda{index}")
            else:
                self._excluded.update(map(self._document.text, names))

    def _echo(self, value: Node) -> str:
        """The last word of the value, or of what it calls or goes through."""
        text = self._document.text
        value = bare(value)
        while value.type in ("call", "await"):
            inner = parts(value)[0]
            arguments = parts(child(value, "arguments")) if text(inner) in _TRANSPARENT else None
            value = arguments[0] if arguments else inner
        if value.type == "attribute":
            value = child(value, "attribute")
        return fold(text(value)).decode("utf-8", "replace") if value.type == "identifier" else ""

    def _called(self, start: int, end: int) -> set[bytes]:
        first, last = self._document.token_range(start, end)
        called = self._document.is_callee[first:last].nonzero()[0].tolist()
        words = self._document.tokens.text[first:last]
        return {words[at] for at in called if words[at - 1] != b"def"}

    def finish(self, start: int, end: int, every_name: bool) -> list[Binding]:
        document, wanted = self._document, _is_variable if every_name else _is_carrier
        parameters = [entry for entry in self._parameters if wanted(document.text(entry[0]))]
        variables = [name for name in self._first if wanted(name) and not name.startswith(b"__")]
        if not parameters and not variables:
            return []
        excluded = self._excluded | self._called(start, end)
        bindings = []
        for node, index, definition in parameters:
            if (name := document.text(node)) not in excluded:
                excluded.add(name)
                function = PyFunction(document, definition, node.start_byte, definition.end_byte)
                context = function.context(f"parameter{index}", 0)
                spelled = name.decode("utf-8", "replace")
                bindings.append(Binding(spelled, Channel.PARAMETERS, context, "", node))
        for name in variables:
            if name in excluded:
                continue
            node, function, value, label = self._first[name]
            try:
                echo = self._echo(value)
            except LookupError:
                continue
            context = function.context(label, document.anchors(value))
            spelled = name.decode("utf-8", "replace")
            bindings.append(Binding(spelled, Channel.NAMES, context, echo, node))
        return bindings
