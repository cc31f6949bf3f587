"""The shapes of the syntax trees that several modules ask about."""

from __future__ import annotations

from collections.abc import Iterator

from tree_sitter import Node

from codemark.scheme.trees import child, parts, spelling

FUNCTION_DECLARATIONS = frozenset({"function_declaration", "generator_function_declaration"})
FUNCTION_VALUES = frozenset({"function_expression", "generator_function", "arrow_function"})
FUNCTIONS = FUNCTION_DECLARATIONS | FUNCTION_VALUES | {"method_definition"}
CLASSES = frozenset({"class", "class_declaration", "abstract_class_declaration"})
DECLARATIONS = ("lexical_declaration", "variable_declaration")
LOOPS = ("for_statement", "for_in_statement", "while_statement", "do_statement")
EXITS = ("return_statement", "throw_statement", "continue_statement", "break_statement")
JSX_TAGS = ("jsx_opening_element", "jsx_closing_element", "jsx_self_closing_element")
LITERALS = frozenset({"number", "string", "true", "false", "null", "undefined"})
LOOSE_CASTS = frozenset({"as_expression", "satisfies_expression"})
"""Without parentheses, these take in any operator that comes to stand on their left."""
CASTS = LOOSE_CASTS | {"non_null_expression"}
PLAIN_TYPES = (b": string", b": number", b": boolean", b": bigint")
ERASED_STATEMENTS = frozenset(
    {"type_alias_declaration", "interface_declaration", "function_signature", "ambient_declaration"}
)
_WRAPPERS = CASTS | {"parenthesized_expression", "type_assertion"}
_PATTERN_FIELDS = {
    "assignment_pattern": "left",
    "object_assignment_pattern": "left",
    "pair_pattern": "value",
    "required_parameter": "pattern",
    "optional_parameter": "pattern",
}
_PATTERN_LISTS = ("object_pattern", "array_pattern", "rest_pattern")
LOOSER_THAN_A_CONDITION = frozenset(
    {"ternary_expression", "assignment_expression", "augmented_assignment_expression"}
    | {"sequence_expression", "yield_expression", "arrow_function"}
)


def bare(node: Node) -> Node:
    """The expression inside any parentheses and casts: what is left of it at run time."""
    while node.type in _WRAPPERS:
        node = parts(node)[-1 if node.type == "type_assertion" else 0]
    return node


def holder(node: Node) -> tuple[Node, Node]:
    """What an expression is part of, and the expression with its parentheses and casts."""
    while (parent := node.parent) is not None and parent.type in _WRAPPERS:
        node = parent
    if parent is None:
        raise LookupError("parent")
    return parent, node


def operator(node: Node) -> str:
    found = node.child_by_field_name("operator")
    return found.type if found else ""


def operands(node: Node) -> tuple[Node, Node]:
    return child(node, "left"), child(node, "right")


def statements(node: Node) -> list[Node]:
    """What a block, an `else` or a single statement executes."""
    if node.type == "else_clause":
        node = parts(node)[0]
    if node.type not in ("statement_block", "program", "ERROR"):
        return [node]
    return [
        n for n in parts(node) if n.type != "empty_statement" and n.type not in ERASED_STATEMENTS
    ]


def returned(node: Node | None) -> Node | None:
    """The value of a `return` statement."""
    values = parts(node) if node is not None and node.type == "return_statement" else []
    return values[0] if values else None


def assignment(node: Node, *, any_target: bool = False) -> tuple[Node, Node] | None:
    """The two sides of the statement `name = value`."""
    inner = bare(parts(node)[0]) if node.type == "expression_statement" else node
    if inner.type != "assignment_expression":
        return None
    return operands(inner) if any_target or child(inner, "left").type == "identifier" else None


def parameters(function: Node) -> list[Node]:
    """The parameters that exist at run time."""
    if single := function.child_by_field_name("parameter"):
        return [single]
    listed = function.child_by_field_name("parameters")
    found = parts(listed) if listed else []
    first = found[0].child_by_field_name("pattern") if found else None
    return found[1:] if first is not None and first.type == "this" else found


def targets(pattern: Node) -> Iterator[Node]:
    """The variables that a pattern binds, in order."""
    pending = [pattern]
    while pending:
        node = pending.pop()
        kind = node.type
        if kind in ("identifier", "shorthand_property_identifier_pattern", "undefined"):
            yield node
        elif kind in _PATTERN_FIELDS:
            pending += node.children_by_field_name(_PATTERN_FIELDS[kind])
        elif kind in _PATTERN_LISTS:
            pending += reversed(node.named_children)
        elif kind in _WRAPPERS:
            pending += parts(node)[-1:] if kind == "type_assertion" else parts(node)[:1]


def takes_a_name(value: Node) -> bool:
    """Whether this is a function or class whose `.name` comes from what it is assigned to."""
    value = bare(value)
    is_definition = value.type in FUNCTION_VALUES or value.type == "class"
    return is_definition and value.child_by_field_name("name") is None


def last_name(node: Node) -> str:
    """`c` for `c` and for `a.b.c`."""
    node = bare(node)
    if node.type == "member_expression":
        node = child(node, "property")
    return spelling(node) if node.type.endswith("identifier") else ""


def callee_name(call: Node) -> str:
    return last_name(child(call, "constructor" if call.type == "new_expression" else "function"))


def receiver(call: Node) -> Node | None:
    function = bare(child(call, "function"))
    return child(function, "object") if function.type == "member_expression" else None


def arguments(call: Node) -> list[Node]:
    given = call.child_by_field_name("arguments")
    return parts(given) if given is not None and given.type == "arguments" else []


def function_name(function: Node) -> str:
    """Its own name, or that of the variable or property that holds it."""
    if own := function.child_by_field_name("name"):
        return spelling(own)
    parent, _ = holder(function)
    for field in ("name", "left", "key", "property"):
        if named := parent.child_by_field_name(field):
            return last_name(named) or spelling(named).strip("'\"")
    return ""
