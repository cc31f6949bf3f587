"""Flips of the Python forms that concern a choice between two values."""

from __future__ import annotations

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe, replace
from codemark.languages.layout import rest_of_line, swap
from codemark.languages.python.inference import refuse_two_types
from codemark.languages.python.initialisers import refuse_captured, refuse_shared
from codemark.languages.python.linters import refuse_lone_nested_if
from codemark.languages.python.negation import negated
from codemark.languages.python.writing import Writer, refuse_comments, spaced
from codemark.scheme.python.choices import Choice
from codemark.scheme.python.syntax import Branch, PyFunction
from codemark.scheme.trees import descendants, wrapped


def conditional_assignment(
    function: PyFunction,
    node: Node,
    style: Style,
    target: Node,
    branch: Branch | None,
    choice: Choice,
) -> list[Edit]:
    text = function.document.text
    writer, lead = Writer(function, node), text(target) + b" = "
    if branch:
        return writer.replace(node, node, writer.line(lead + writer.choice(choice)))
    refuse_two_types(function, target, choice.then, choice.otherwise)
    lines = (
        writer.line(b"if " + writer.expression(choice.condition) + b":")
        + writer.line(lead + writer.expression(choice.then), inner=True)
        + writer.line(b"else:")
        + writer.line(lead + writer.expression(choice.otherwise), inner=True)
    )
    return writer.replace(node, node, lines)


def conditional_return(
    function: PyFunction,
    node: Node,
    style: Style,
    branch: Branch | None,
    last: Node,
    choice: Choice,
) -> list[Edit]:
    writer = Writer(function, node)
    if branch:
        return writer.replace(node, last, writer.line(b"return " + writer.choice(choice)))
    lines = (
        writer.line(b"if " + writer.expression(choice.condition) + b":")
        + writer.line(b"return " + writer.expression(choice.then), inner=True)
        + writer.spacing
        + writer.line(b"return " + writer.expression(choice.otherwise))
    )
    return writer.replace(node, node, lines)


def conditional_order(function: PyFunction, node: Node, style: Style, choice: Choice) -> list[Edit]:
    document = function.document
    source, text = document.source, document.text
    refuse_comments(wrapped(node))
    if b"\n" in text(node) and b"#" in rest_of_line(source, node.end_byte):
        raise Unsafe
    if b"\n" in text(choice.then) + text(choice.otherwise) or b":=" in text(node):
        raise Unsafe
    if b"as" in document.words(*node.byte_range):
        raise Unsafe  # In `with a if c else b as f`, the grammar takes `b as f` for a value.
    opposite = replace(choice.condition, negated(function, choice.condition, style))
    return spaced(source, [opposite, *swap(source, choice.then, choice.otherwise)])


def default_value(
    function: PyFunction,
    node: Node,
    style: Style,
    target: Node,
    branch: Branch | None,
    choice: Choice,
) -> list[Edit]:
    text = function.document.text
    refuse_shared(function, text(target))
    writer, name = Writer(function, node), text(target)
    if branch:
        return writer.replace(node, node, writer.line(name + b" = " + writer.choice(choice)))
    refuse_lone_nested_if(node, 1)
    lines = writer.line(b"if " + name + b" is None:")
    lines += writer.line(name + b" = " + writer.expression(choice.then), inner=True)
    return writer.replace(node, node, lines)


def or_default(
    function: PyFunction, node: Node, style: Style, name: bytes, value: Node, branch: Branch | None
) -> list[Edit]:
    refuse_shared(function, name)
    writer = Writer(function, node)
    default = writer.expression(value)
    if branch:
        return writer.replace(node, node, writer.line(b"%s = %s or %s" % (name, name, default)))
    refuse_lone_nested_if(node, 1)
    lines = writer.line(b"if not " + name + b":")
    return writer.replace(node, node, lines + writer.line(name + b" = " + default, inner=True))


def overridden_default(
    function: PyFunction,
    node: Node,
    style: Style,
    target: Node,
    computed: tuple[Node, Node],
    name: bytes,
    last: Node,
    choice: Choice,
    default: Node,
) -> list[Edit]:
    refuse_captured(function, [target], style)
    for field in (n for part in computed for n in descendants(part) if n.type == "identifier"):
        if field.text == name:
            raise Unsafe  # An f-string is one token, which hides its names.
    writer, lead = Writer(function, node), name + b" = "
    if last != node:
        return writer.replace(node, last, writer.line(lead + writer.choice(choice)))
    if default.type != "none":
        refuse_two_types(function, target, default, choice.then)
    lines = (
        writer.line(lead + writer.expression(default))
        + writer.line(b"if " + writer.expression(choice.condition) + b":")
        + writer.line(lead + writer.expression(choice.then), inner=True)
    )
    return writer.replace(node, node, lines)
