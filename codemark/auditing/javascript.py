"""Openings of JavaScript and TypeScript functions. They stop where the parameters begin."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import PurePath

from tree_sitter import Node

from codemark.auditing.openings import Opening, reach
from codemark.languages.edits import Edit, apply_edits
from codemark.languages.javascript import jsdoc
from codemark.languages.javascript.dialect import dialect
from codemark.languages.javascript.outline import unit_of
from codemark.languages.optout import OPTED_OUT
from codemark.scheme.javascript.parsing import dialect_of
from codemark.scheme.javascript.syntax import CLASSES, FUNCTIONS, parameters, targets
from codemark.scheme.javascript.units import parse
from codemark.scheme.trees import ancestors, child, descendants, line_start, starts_line

_NAMED = {"call_expression": "function", "member_expression": "property"}


def _outermost(node: Node) -> list[Node]:
    if node.type in FUNCTIONS:
        return [node]
    return [inner for inner in descendants(node, FUNCTIONS) if inner.type in FUNCTIONS]


def _headers(source: bytes, member: Node, functions: Sequence[Node]) -> bytes:
    """The lines that open the classes and objects around a member, unless a function is on them."""
    lines: dict[int, bytes] = {}
    for owner in ancestors(member):
        if owner.type in CLASSES or owner.type == "object":
            start = line_start(source, owner.start_byte)
            end = (owner.child_by_field_name("body") or owner).start_byte + 1
            if not any(f.start_byte < end and start < f.end_byte for f in functions):
                lines.setdefault(start, source[start:end] + b"\n")
    return b"".join(reversed(lines.values()))


def _masked(source: bytes, start: int, end: int, functions: Sequence[Node]) -> bytes:
    """That text, with a number wherever a comment would follow the rename of a parameter."""
    documented: dict[Node, list[bytes]] = {}
    for function in functions:
        names = [name.text or b"" for each in parameters(function) for name in targets(each)]
        for comment in jsdoc.comments_of(function):
            if start <= comment.start_byte < end:
                documented.setdefault(comment, []).extend(names)
    edits = [
        Edit(comment.start_byte - start, comment.end_byte - start, jsdoc.masked(comment, names))
        for comment, names in documented.items()
    ]
    return apply_edits(source[start:end], edits)


def openings(path: str, source: bytes) -> Iterator[Opening]:
    suffix = PurePath(path).suffix
    harmless = dialect(suffix).harmless
    parsed = parse(source, dialect_of(suffix), fragments=False)
    if parsed.document.root.has_error:  # Recovering from it could make prompts depend on marking.
        raise ValueError("its syntax is beyond the grammar")
    everything = _outermost(parsed.document.root)
    for piece in parsed.pieces:
        (member,), unit = piece.nodes, unit_of(source, piece)
        functions = _outermost(member)
        top = [*jsdoc.leading(member), member][0]
        if unit.frozen == OPTED_OUT or not functions or not starts_line(source, top):
            continue
        first = functions[0]
        end = (first.child_by_field_name("parameter") or child(first, "parameters")).start_byte
        own = next(n for n in member.children if n.type not in ("decorator", "comment"))
        text = _masked(source, unit.start, end, functions).rstrip()
        # Masks add no lines, so the head begins on the same line in both texts.
        lines = text.decode().split("\n")
        above = own.start_point.row - top.start_point.row
        if head := "\n".join(lines[above:]):
            preamble = "".join(line + "\n" for line in lines[:above])
            yield Opening(
                path,
                unit.name,
                _headers(source, member, everything).decode() + preamble,
                head,
                has_signature=False,
                reach=reach(member, _NAMED, harmless),
                before=unit.before,
                after=unit.after,
            )
