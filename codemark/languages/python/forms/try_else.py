"""Statements after a `try` whose handlers all exit ↔ the same in its `else` clause."""

from __future__ import annotations

from codemark.carriers.sites import Edit, Style
from codemark.languages.layout import line_end
from codemark.languages.python.linters import refuse_idle_ending
from codemark.languages.python.syntax import EXITS, Spot, all_simple, statements
from codemark.languages.python.writing import Writer, last_token_end
from codemark.languages.rules import Form, Rule
from codemark.languages.trees import parts

_WIDEST = 160


def find(spot: Spot) -> Form | None:
    function, node = spot.function, spot.node
    block, *clauses = parts(node)
    else_clause = clauses.pop() if clauses[-1].type == "else_clause" else None
    for clause in clauses:
        if clause.type != "except_clause" or statements(clause)[-1].type not in EXITS:
            return None
    if parts(block)[-1].type in EXITS or (else_clause and spot.neighbour(1)):
        return None
    document = function.document
    rest = statements(else_clause) if else_clause else spot.rest
    if not 0 < len(rest) <= 3 or not all_simple(rest):
        return None
    if document.width(rest[0], rest[-1]) > _WIDEST:
        return None

    def flip(style: Style) -> list[Edit]:
        writer = Writer(function, node)
        if else_clause:
            refuse_idle_ending(spot, rest)
            lines = writer.spacing + writer.suite(else_clause, inner=False)
            return writer.replace(else_clause, else_clause, lines)
        lines = writer.line(b"else:") + writer.following(node, rest[-1], inner=True)
        (edit,) = writer.replace(rest[0], rest[-1], lines)
        handlers_end = line_end(document.source, last_token_end(node))
        blank = not document.source[handlers_end : edit.start].strip()
        return [Edit(handlers_end if blank else edit.start, edit.end, lines)]

    context = function.context("try", document.anchors(block), rest[0])
    return Form(context, else_clause is not None, flip)


RULE = Rule("try-else", 2.0, find, statements=("try_statement",), usual=0.16)
