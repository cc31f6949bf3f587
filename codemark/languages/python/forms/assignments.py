"""Flips of the Python forms that concern where and how a variable is assigned."""

from __future__ import annotations

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, replace
from codemark.languages.layout import columns, indent_at, reindent, rest_of_line, swap
from codemark.languages.python.habits import OLD_PYTHON
from codemark.languages.python.inference import refuse_new_order
from codemark.languages.python.initialisers import refuse_captured
from codemark.languages.python.linters import refuse_lone_nested_if
from codemark.languages.python.writing import Writer, comments_above, refuse_comments, spaced
from codemark.scheme.python.forms.assignments import is_message, raised_argument
from codemark.scheme.python.syntax import Branch, PyFunction, assignment
from codemark.scheme.trees import child, descendants, line_start, parts, starts_line

_NAMES = (b"msg", b"message", b"error_message", b"error_text")


def _only_for_messages(function: PyFunction, name: bytes) -> bool:
    """Whether every mention of the name is a message that is raised on the next line."""
    mentions = 0
    pairs = 0
    for node in descendants(function.node or function.document.root):
        if node.type == "identifier" and node.text == name:
            parent = node.parent
            mentions += not (parent and parent.child_by_field_name("attribute") == node)
        elif (raised := raised_argument(node)) and raised[1].text == name:
            assigned = assignment(node.prev_named_sibling)
            pairs += bool(assigned and assigned[0].text == name and is_message(assigned[1]))
    return mentions == 2 * pairs


def _wrapped(writer: Writer, style: Style, head: bytes, value: Node, tail: bytes) -> bytes:
    """`head`, the value and `tail` on one line, or else with the value in a block of its own."""
    text = writer.function.document.text(value)
    if b"\n" not in text and columns(line := writer.line(head + text + tail)) <= style.line_length:
        return line
    if tail.startswith(b","):
        raise Unsafe  # Other arguments follow.
    if not tail:
        head, tail = head + b"(", b")"
    old = indent_at(writer.source, value.start_byte)
    if b"\n" in text and value.start_point.column != len(old):
        old = b" " * value.start_point.column
    return writer.line(head) + reindent(old + text + b"\n", old, writer.inner) + writer.line(tail)


def message_variable(
    function: PyFunction,
    node: Node,
    style: Style,
    call: Node,
    assigned: tuple[Node, Node] | None,
    before: Node | None,
    argument: Node,
    message: Node,
) -> list[Edit]:
    document = function.document
    if child(call, "arguments").type == "generator_expression":
        raise Unsafe
    if document.text(child(call, "function")).rpartition(b".")[2] == b"cast":
        raise Unsafe  # The string is a type.
    if any(part.type in ("await", "yield", "named_expression") for part in descendants(message)):
        raise Unsafe  # The class is looked up before the message is made, or after.
    writer = Writer(function, node)
    head = b"raise " + document.text(child(call, "function")) + b"("
    others = [writer.expression(other) for other in parts(child(call, "arguments"))[1:]]
    tail = b", ".join([b"", *others]) + b")" + document.source[call.end_byte : node.end_byte]
    if assigned and before:
        if not _only_for_messages(function, document.text(argument)):
            raise Unsafe
        return writer.replace(before, node, _wrapped(writer, style, head, message, tail))
    elsewhere = document.words(0, function.start) + document.words(function.end, 1 << 60)
    # `message` beside a `msg` that is something else would be taken for it.
    is_confusable = not all(_only_for_messages(function, name) for name in _NAMES[:2])
    for name in _NAMES[2 * is_confusable :]:
        free = name.decode() not in style.reserved and name not in elsewhere
        if free and _only_for_messages(function, name):
            lines = _wrapped(writer, style, name + b" = ", message, b"")
            return writer.replace(node, node, lines + writer.line(head + name + tail))
    raise Unsafe


def paired_assignment(
    function: PyFunction,
    node: Node,
    style: Style,
    joined: bool,
    pairs: list[tuple[Node, Node]],
    names: tuple[Node, ...],
    values: tuple[Node, ...],
    last: Node,
) -> list[Edit]:
    document = function.document
    writer, text = Writer(function, node), document.text
    if joined:
        lines = b"".join(writer.line(text(name) + b" = " + text(to)) for name, to in pairs)
    else:
        lines = writer.line(b"%s, %s = %s, %s" % tuple(map(text, (*names, *values))))
    return writer.replace(node, last, lines)


def statement_order(
    function: PyFunction, node: Node, style: Style, movable: list[Node], following: Node
) -> list[Edit]:
    document = function.document
    source = document.source
    refuse_captured(function, movable, style)
    refuse_new_order(function, [node], [following], style)
    for statement in (node, following):
        if not starts_line(source, statement) or rest_of_line(source, statement.end_byte):
            raise Unsafe
    if comments_above(source, node):
        raise Unsafe  # It may be about the first statement alone.
    return swap(source, node, following)


def walrus(
    function: PyFunction,
    node: Node,
    style: Style,
    branch: Branch,
    inline: bool,
    name: Node,
    value: Node,
    outer: Node,
    before: Node | None,
) -> list[Edit]:
    document = function.document
    writer, source = Writer(function, node), document.source
    start = line_start(source, node.start_byte)
    if rest_of_line(source, writer.header_end(node)):
        raise Unsafe
    refuse_comments(branch.condition)
    if inline:
        line = writer.line(document.text(name) + b" = " + writer.expression(value))
        return [
            Edit(start, start, line),
            *spaced(source, [replace(outer, document.text(name))]),
        ]
    if OLD_PYTHON in style.habits or before is None or not starts_line(source, before):
        raise Unsafe
    refuse_comments(before)
    if branch.alone:
        refuse_lone_nested_if(node, 2)
    bound = document.text(name) + b" := " + writer.expression(value)
    removal = Edit(line_start(source, before.start_byte), start, b"")
    inlined = replace(outer, bound if outer == branch.condition else b"(" + bound + b")")
    return [removal, *spaced(source, [inlined])]
