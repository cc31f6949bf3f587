"""Parsing Python, and the views of its statements that the rules share."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import tree_sitter_python
from tree_sitter import Language, Node, Parser, Range, Tree

from codemark.scheme import rules
from codemark.scheme.document import Document
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.sites import Function
from codemark.scheme.trees import ancestors, bare, child, descendants, parts

GRAMMAR = Language(tree_sitter_python.language())
EXITS = frozenset({"return_statement", "raise_statement", "continue_statement", "break_statement"})
SIMPLE = EXITS | {"expression_statement", "assert_statement", "delete_statement"}
SCOPES = frozenset({"function_definition", "class_definition", "lambda"})
COMPREHENSIONS = frozenset(
    {"list_comprehension", "set_comprehension", "dictionary_comprehension", "generator_expression"}
)
_INTEGER_OPERATORS = frozenset({"+", "-", "*", "//", "%", "&", "|", "^", "<<", ">>"})


def parse_tree(source: bytes) -> Tree:
    return Parser(GRAMMAR).parse(source)


def parse(source: bytes) -> Document:
    return Document(source, parse_tree(source).root_node, SCANNER.scan(source), callees_anchor=True)


def parse_part(source: bytes, start: int, end: int) -> Document:
    """Whole lines of the text, as if there were no others. Offsets are those of the whole."""
    part = source[start:end]
    only = Range((0, 0), (part.count(b"\n"), len(part) - part.rfind(b"\n") - 1), start, end)
    root = Parser(GRAMMAR, included_ranges=[only]).parse(source).root_node
    tokens = SCANNER.scan(part)
    return Document(
        source, root, replace(tokens, starts=tokens.starts + start), callees_anchor=True
    )


@dataclass
class PyFunction(Function):
    @functools.cached_property
    def typed(self) -> bool:
        """Whether a type checker looks into this function."""
        if self.node is None:
            return False
        return self.node.child_by_field_name("return_type") is not None or any(
            parameter.type.startswith("typed")
            for parameter in child(self.node, "parameters").named_children
        )

    def mentions(self, name: bytes, start: int | None = None, end: int | None = None) -> int:
        """How often a word occurs in the function, signature included, or in a part of it."""
        if start is None:
            start = self.node.start_byte if self.node else self.start
        document = self.document
        first, last = document.token_range(start, self.end if end is None else end)
        words = document.tokens.text[first:last]
        if name not in words:
            return 0
        bare_words = document.is_variable[first:last] | document.is_callee[first:last]
        return sum(1 for index, word in enumerate(words) if word == name and bare_words[index])

    @functools.cached_property
    def returns_nothing(self) -> bool:
        if self.node is None:
            return False
        return not any(
            node.type == "return_statement" and parts(node)
            for node in descendants(self.node, SCOPES | {"expression_statement"})
        )

    def is_integer(self, node: Node) -> bool:
        """Whether the expression is certain to be a built-in int."""
        node = bare(node)
        if node.type == "call":
            return self.document.text(child(node, "function")) in (b"len", b"ord")
        if node.type == "binary_operator":
            return (
                child(node, "operator").type in _INTEGER_OPERATORS
                and self.is_integer(child(node, "left"))
                and self.is_integer(child(node, "right"))
            )
        return node.type == "integer" and not self.document.text(node).endswith((b"j", b"J"))


Spot = rules.Spot[PyFunction]


@dataclass(frozen=True, slots=True)
class Branch:
    """An `if` statement."""

    node: Node
    condition: Node
    body: list[Node]
    elifs: list[Node]
    else_clause: Node | None
    orelse: list[Node]

    @classmethod
    def of(cls, node: Node) -> Branch:
        clauses = node.children_by_field_name("alternative")
        last = clauses.pop() if clauses and clauses[-1].type == "else_clause" else None
        orelse = statements(last) if last else []
        return cls(node, child(node, "condition"), statements(node), clauses, last, orelse)

    @property
    def alone(self) -> bool:
        return not self.elifs and self.else_clause is None

    @property
    def blocks(self) -> list[list[Node]]:
        """The first and the `else` block."""
        return [self.body, self.orelse] if self.else_clause else [self.body]

    @property
    def exits(self) -> bool:
        return self.body[-1].type in EXITS


def block_of(clause: Node) -> Node:
    return next(part for part in clause.named_children if part.type == "block")


def statements(clause: Node) -> list[Node]:
    """The statements of a clause's own block."""
    block = clause.child_by_field_name("consequence") or clause.child_by_field_name("body")
    return parts(block or block_of(clause))


@functools.lru_cache(maxsize=8)  # Several rules ask in turn about a statement and its neighbours.
def assignment(statement: Node | None) -> tuple[Node, Node] | None:
    """The target and value of `target = value`, with one target and no annotation."""
    if statement is None or statement.type != "expression_statement":
        return None
    node = statement.child(0)
    if node is None or node.type != "assignment" or statement.child_count != 1:
        return None
    value = node.child_by_field_name("right")
    if value is None or value.type == "assignment" or node.child_by_field_name("type"):
        return None
    return child(node, "left"), value


def returned(statement: Node) -> Node | None:
    if statement.type != "return_statement":
        return None
    return next(iter(parts(statement)), None)


def is_name(node: Node) -> bool:
    """A variable, or a chain of attributes that starts with one."""
    while node.type == "attribute":
        node = child(node, "object")
    return node.type == "identifier"


def margin(statement: Node) -> int:
    """A statement's column within its unit, at four to a level.

    So tabs and spaces give the same sites, and so does a method that is taken out of its class.
    """
    kinds = [above.type for above in ancestors(statement)]
    while "function_definition" in kinds and kinds[-1] != "function_definition":
        kinds.pop()
    return 4 * kinds.count("block")


def is_docstring(statement: Node) -> bool:
    inner = parts(statement) if statement.type == "expression_statement" else []
    return len(inner) == 1 and inner[0].type in ("string", "concatenated_string")


def all_simple(block: list[Node]) -> bool:
    return all(statement.type in SIMPLE for statement in block)
