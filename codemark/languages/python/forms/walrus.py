"""`x = f()`, `if x is None:` ↔ `if (x := f()) is None:`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style, Unsafe, replace
from codemark.languages.layout import line_start, rest_of_line, starts_line
from codemark.languages.python.conditions import comparison
from codemark.languages.python.habits import OLD_PYTHON
from codemark.languages.python.linters import refuse_lone_nested_if
from codemark.languages.python.shapes import GUARD, IF_ELSE, LONE_IF
from codemark.languages.python.syntax import Branch, Spot, assignment, margin
from codemark.languages.python.writing import Writer, refuse_comments, spaced
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import bare, child

_WIDEST = 58
_VALUES = ("call", "subscript", "attribute")


def _subject(condition: Node) -> Node:
    """What a simple condition is about, with its parentheses."""
    node = bare(condition)
    if node.type == "not_operator":
        return child(node, "argument")
    return compared[0] if (compared := comparison(node)) else condition


def find(spot: Spot) -> Form | None:
    branch: Branch = spot.branch
    function, node, before = spot.function, spot.node, spot.neighbour(-1)
    document = function.document
    outer = _subject(branch.condition)
    subject = bare(outer)
    inline = subject.type == "named_expression"
    if inline:
        name, value = child(subject, "name"), bare(child(subject, "value"))
    elif subject.type == "identifier" and (assigned := assignment(before)):
        name, value = assigned[0], bare(assigned[1])
        if document.text(name) != document.text(subject):
            return None
    else:
        return None
    if not inline and before and document.source[before.end_byte : node.start_byte].strip():
        return None  # A comment stands between them.
    if value.type not in _VALUES:
        return None
    width = document.width(value) + document.width(branch.condition) - document.width(outer)
    if margin(node) + width > _WIDEST:
        return None
    if not function.mentions(document.text(name), start=branch.condition.end_byte):
        return None
    sibling = spot.neighbour(-1 if inline else -2)
    if (earlier := assignment(sibling)) and sibling and earlier[0].type == "identifier":
        return None  # One of a group of assignments stays with the group.

    def flip(style: Style) -> list[Edit]:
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

    return Form(function.context("walrus", document.anchors(value)), inline, flip)


RULE = Rule("walrus", 4.0, find, statements=(GUARD, LONE_IF, IF_ELSE), usual=0.08)
