"""Give a name to a value that has none, so that the name can carry the mark."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, replace
from codemark.languages.layout import line_end
from codemark.languages.python.habits import FINALISERS, REBOUND_BUILTINS, gives_no_value
from codemark.languages.python.origins import arguments, callee_name, receiver, value_origin
from codemark.languages.python.writing import Writer, spaced
from codemark.scheme.python.reader import outermost_functions
from codemark.scheme.python.syntax import (
    SCOPES,
    Branch,
    PyFunction,
    assignment,
    is_name,
    parse,
    returned,
    statements,
)
from codemark.scheme.trees import ancestors, bare, child, descendants, line_start, parts

_WORTH_NAMING = frozenset(
    {"call", "binary_operator", "comparison_operator", "boolean_operator", "not_operator"}
    | {"subscript", "list_comprehension", "dictionary_comprehension", "set_comprehension"}
    | {"conditional_expression", "unary_operator", "tuple", "expression_list"}
)
_NARROWEST = 9
_HOLDS_A_FRAME = re.compile(rb"exc_info|exception\(|traceback|frame\(|stack\(")
_CONSUMERS = frozenset(
    b"range len sum max min sorted list tuple set dict str int float abs round enumerate".split()
)
_Edits = Iterator[list[Edit]]


def _keeps_its_type(function: PyFunction, value: Node, style: Style) -> bool:
    """Whether a type checker infers the same without the declared return type to guide it."""
    declared = function.node.child_by_field_name("return_type") if function.node else None
    if declared is not None and declared.text == b"None":
        return False
    if function.typed and value.type == "call":
        is_container = value_origin(value).kind in ("list", "set", "dict")
        if is_container or gives_no_value(callee_name(value)) in style.habits:
            return False
    if declared is None or value_origin(value).kind == "flag":
        return True
    if declared.text in (b"str", b"bool", b"int", b"float", b"bytes"):
        return True
    if value.type != "call":
        return False
    is_method = receiver(value) is not None and callee_name(value).islower()
    return b"[" not in (declared.text or b"") or (is_method and callee_name(value) != "get")


def _may_keep_its_frame(exit: Node, style: Style) -> bool:
    """A variable that holds a traceback ties it to its own frame, which then outlives the call."""
    handles = any(above.type in ("except_clause", "finally_clause") for above in ancestors(exit))
    return handles or FINALISERS in style.habits or bool(_HOLDS_A_FRAME.search(exit.text or b""))


def _result(function: PyFunction, node: Node, name: bytes, style: Style) -> _Edits:
    """`return f(x)` becomes `name = f(x)`, `return name`."""
    value, document = returned(node), function.document
    if value is None or bare(value).type not in _WORTH_NAMING or document.width(value) < _NARROWEST:
        return
    if b"#" in document.text(node) or not _keeps_its_type(function, bare(value), style):
        return
    if _may_keep_its_frame(node, style):
        return
    if bare(value).type == "call" and re.search("open|File", callee_name(bare(value))):
        return  # Linters take a file that is assigned, not returned, for one that is never closed.
    writer = Writer(function, node)
    written = document.text(value if b"\n" in document.text(value) else bare(value))
    if bare(value).type == "expression_list":
        written = b"(" + written + b")"
    lines = writer.line(name + b" = " + written) + writer.line(b"return " + name)
    yield writer.replace(node, node, lines)


def _single_exit(function: PyFunction, body: list[Node], name: bytes, style: Style) -> _Edits:
    """A last `if` whose every arm returns assigns instead, and one `return` follows."""
    node, trailing = body[-1], None
    if len(body) > 1 and returned(node):
        node, trailing = body[-2], node
    if function.typed or node.type != "if_statement":
        return
    branch = Branch.of(node)
    arms = [node, *branch.elifs, *([branch.else_clause] if branch.else_clause else [])]
    exits = [statements(arm)[-1] for arm in arms]
    if (trailing is None) == (branch.else_clause is None) or not all(map(returned, exits)):
        return
    if any(_may_keep_its_frame(exit, style) for exit in [*exits, body[-1]]):
        return
    if any(returned(statement) for statement in statements(node)[:-1]):
        return
    writer = Writer(function, node)

    def assigning(exit: Node) -> bytes:
        return name + b" = " + function.document.text(parts(exit)[0])

    edits = [replace(exit, assigning(exit)) for exit in exits]
    closing = writer.line(b"return " + name)
    if trailing:
        if b"\n" in assigning(trailing):
            raise Unsafe
        closing = writer.line(b"else:") + writer.line(assigning(trailing), inner=True) + closing
        (edit,) = writer.replace(trailing, trailing, closing)
        start = writer.end(node)
        if function.document.source[start : edit.start].strip():
            raise Unsafe
        yield [*edits, Edit(start, edit.end, closing)]
    else:
        yield [*edits, Edit(writer.end(node), writer.end(node), closing)]


def _evaluated_first(node: Node) -> Iterator[Node]:
    """Ever smaller parts of an expression that are evaluated before all the rest of it."""
    while True:
        node = bare(node)
        yield node
        if node.type == "call" and node.named_children[0].text in _CONSUMERS and arguments(node):
            later = [a for a in arguments(node) if a.type != "integer"]
            if not later or later[0].type in ("keyword_argument", "generator_expression"):
                return
            node = later[0]
        elif node.type in ("binary_operator", "comparison_operator", "boolean_operator"):
            node = parts(node)[0]
        else:
            return


def _part(function: PyFunction, node: Node, name: bytes, style: Style) -> _Edits:
    """`range(len(x))` becomes `name = len(x)`, `range(name)`; likewise a list that is consumed."""
    assigned = assignment(node)
    whole = assigned[1] if assigned else returned(node)
    if node.type in ("for_statement", "if_statement"):
        whole = node.child_by_field_name("right") or child(node, "condition")
    if whole is None or REBOUND_BUILTINS in style.habits:
        return
    source = function.document.source
    for part in _evaluated_first(whole):
        if part == bare(whole) and node.type != "for_statement":
            continue
        is_length = part.type == "call" and part.named_children[0].text == b"len"
        is_length = is_length and all(map(is_name, arguments(part)))
        is_list = part.type == "list_comprehension" or (
            part.type == "call" and callee_name(part) in ("split", "splitlines", "sorted")
        )
        if not is_length and (not is_list or function.typed):
            continue
        if is_list and (FINALISERS in style.habits or re.search(rb"open|File", part.text or b"")):
            continue  # The variable would keep the members alive.
        # The test of a length may be what narrows a type, or what a comment is about.
        is_repeated = source.count(part.text or b"") > 1
        if is_repeated or (function.typed and node.type == "if_statement"):
            continue
        if b"#" in source[node.start_byte : line_end(source, part.end_byte)]:
            raise Unsafe
        writer = Writer(function, node)
        start = line_start(source, node.start_byte)
        yield [
            Edit(start, start, writer.line(name + b" = " + writer.expression(part))),
            *spaced(source, [replace(part, name)]),
        ]


def with_new_variable(text: bytes, name: str, style: Style) -> _Edits:
    """Each way to bring the variable `name` into a unit, the most natural first."""
    document = parse(text)
    (definition,) = outermost_functions(document.root)
    body = child(definition, "body")
    function = PyFunction(document, definition, body.start_byte, body.end_byte)
    inside = descendants(body, SCOPES | {"expression_statement"})
    steps = [node for node in inside if node.type.endswith("_statement")]
    spelled = name.encode()
    ways = [
        *(_part(function, node, spelled, style) for node in steps),
        *(_result(function, node, spelled, style) for node in reversed(steps)),
        _single_exit(function, parts(body), spelled, style),
    ]
    for way in ways:
        with contextlib.suppress(Unsafe):
            yield from way
