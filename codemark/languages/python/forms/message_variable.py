"""`raise Error("text")` ↔ `msg = "text"`, `raise Error(msg)`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.document import add
from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.layout import columns, indent_at, reindent
from codemark.languages.python.syntax import PyFunction, Spot, assignment, is_name
from codemark.languages.python.writing import Writer
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare, child, descendants, parts

_NAMES = (b"msg", b"message", b"error_message", b"error_text")
_NARROWEST = 24


def _is_message(node: Node) -> bool:
    node = bare(node)
    if node.type == "binary_operator" and child(node, "operator").type == "%":
        node = bare(child(node, "left"))
    elif node.type == "call" and (callee := child(node, "function")).type == "attribute":
        if child(callee, "attribute").text == b"format":
            node = bare(child(callee, "object"))
    return node.type in ("string", "concatenated_string")


def _argument(statement: Node | None) -> tuple[Node, Node] | None:
    """The call that a `raise` makes, and its first argument."""
    raised = parts(statement) if statement and statement.type == "raise_statement" else []
    if not raised or raised[0].type != "call" or not is_name(child(raised[0], "function")):
        return None
    arguments = parts(child(raised[0], "arguments"))
    return (raised[0], arguments[0]) if arguments else None


def _only_for_messages(function: PyFunction, name: bytes) -> bool:
    """Whether every mention of the name is a message that is raised on the next line."""
    mentions = 0
    pairs = 0
    for node in descendants(function.node or function.document.root):
        if node.type == "identifier" and node.text == name:
            parent = node.parent
            mentions += not (parent and parent.child_by_field_name("attribute") == node)
        elif (raised := _argument(node)) and raised[1].text == name:
            assigned = assignment(node.prev_named_sibling)
            pairs += bool(assigned and assigned[0].text == name and _is_message(assigned[1]))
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


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    if not (raised := _argument(node)):
        return None
    document = function.document
    call, argument = raised
    before = spot.neighbour(-1)
    assigned = assignment(before) if argument.type == "identifier" else None
    if assigned and assigned[0].text != argument.text:
        return None
    message = bare(assigned[1] if assigned else argument)
    if not _is_message(message) or not _NARROWEST <= document.width(message) < 255:
        return None

    def flip(style: Style) -> list[Edit]:
        if child(call, "arguments").type == "generator_expression":
            raise Unsafe
        if document.text(child(call, "function")).rpartition(b".")[2] == b"cast":
            raise Unsafe  # The string is a type.
        writer = Writer(function, node)
        head = b"raise " + document.text(child(call, "function")) + b"("
        others = [writer.expression(other) for other in parts(child(call, "arguments"))[1:]]
        tail = b", ".join([b"", *others]) + b")" + document.source[call.end_byte : node.end_byte]
        if assigned and before:
            if not _only_for_messages(function, document.text(argument)):
                raise Unsafe
            return writer.replace(before, node, _wrapped(writer, style, head, message, tail))
        elsewhere = document.words(0, function.start) + document.words(function.end, 1 << 60)
        for name in _NAMES:
            free = name.decode() not in style.reserved and name not in elsewhere
            if free and _only_for_messages(function, name):
                lines = _wrapped(writer, style, name + b" = ", message, b"")
                return writer.replace(node, node, lines + writer.line(head + name + tail))
        raise Unsafe

    anchors = add(document.anchors(child(call, "function")), document.anchors(message))
    return Form(function.context("message", anchors), assigned is not None, flip)


RULE = Rule("message-variable", 4.0, find, statements=("raise_statement",), usual=0.08)
