"""Each unit as the pipeline sees it: its name, its bytes, and what it needs to parse alone."""

from __future__ import annotations

from codemark.languages.edits import Unit
from codemark.languages.javascript import jsdoc
from codemark.languages.layout import indent_at, line_end
from codemark.languages.optout import OPTED_OUT, opts_out
from codemark.scheme.javascript.syntax import CLASSES, function_name
from codemark.scheme.javascript.units import Piece
from codemark.scheme.trees import ancestors, line_start, starts_line

_WRAPPINGS = {"class_body": (b"class _ {\n", b"\n}\n"), "object": (b"_ = {\n", b"\n}\n")}


def unit_name(piece: Piece) -> str:
    owners = [node for node in ancestors(piece.nodes[0]) if node.type in CLASSES]
    own = [scope.node for scope in piece.scopes.functions[:1]]
    return ".".join(function_name(node) or "(anonymous)" for node in [*reversed(owners), *own])


def unit_of(source: bytes, piece: Piece) -> Unit:
    (node,) = piece.nodes
    first = [*jsdoc.leading(node), node][0]
    before, after = _WRAPPINGS.get(node.parent.type if node.parent else "", (b"", b""))
    start = first.start_byte
    if starts_line(source, first):
        start = line_start(source, start)
    else:
        before += indent_at(source, start)
    spans = [(first.start_byte, line_end(source, node.end_byte))]
    spans += [
        (owner.start_byte, line_end(source, owner.start_byte))
        for owner in ancestors(node)
        if owner.type in CLASSES or owner.type == "object"
    ]
    frozen = piece.scopes.opaque
    if b"codemark:" in source and any(opts_out(source, *span) for span in spans):
        frozen = OPTED_OUT
    elif b"\\u" in b"".join(name.text or b"" for name in piece.scopes.names_in(node)):
        frozen = "one of its names has several spellings"
    elif any(v.name == b"undefined" and v.kind != "parameter" for v in piece.scopes.locals):
        frozen = "it declares its own `undefined`"
    elif any(owner.type == "with_statement" for owner in ancestors(node)):
        frozen = "a `with` statement hides what its names refer to"
    line = node.start_point.row + 1
    return Unit(unit_name(piece), start, node.end_byte, line, frozen, before, after or b"\n")
