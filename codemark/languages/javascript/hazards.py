"""What can go wrong with any edit: a line joins its neighbour, or a comment loses its subject."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tree_sitter import Node

from codemark.languages.edits import Edit, Flip, Style, Unsafe, apply_edits
from codemark.languages.javascript import habits
from codemark.languages.layout import line_end
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.syntax import CASTS, ERASED_STATEMENTS, arguments
from codemark.scheme.sites import Site
from codemark.scheme.trees import ancestors, child, line_start

CONTINUES_A_LINE = b"([`+-/*<"
_ASSERTS = re.compile(rb"(?:assert|strict|ok)(?:\.(?:ok|strict))*")
_WORD_BYTE = re.compile(rb"[\w$\x80-\xff]")
_BINDS_TIGHTLY = CASTS | {
    "type_assertion",
    "call_expression",
    "member_expression",
    "subscript_expression",
    "instantiation_expression",
}
_BINDS_LOOSELY = frozenset(
    {"binary_expression", "unary_expression", "ternary_expression", "assignment_expression"}
)


def _misread(function: JsFunction) -> Iterator[Node]:
    """The TypeScript grammar takes `a || !b!(c)` for `(a || !b)!(c)`. These are such places."""
    for node, kind, _ in function.scopes.visited if function.typed else ():
        if kind in _BINDS_TIGHTLY:
            if node.named_children[-1 if kind == "type_assertion" else 0].type in _BINDS_LOOSELY:
                yield node


def _joins_a_neighbour(function: JsFunction, edit: Edit) -> bool:
    """Without semicolons, a line that starts with a bracket continues the line above."""
    document = function.document
    source, words, starts = document.source, document.tokens.text, document.tokens.starts
    first, after = document.token_range(edit.start, edit.end)
    new = edit.text.strip() or source[edit.end : edit.end + 1]
    if after < len(words) and b"\n" in source[edit.end : starts[after]] and new[-1:] != b";":
        if words[after][:1] in CONTINUES_A_LINE + b";":
            return True
    if new[:1] in CONTINUES_A_LINE and new[:2] not in (b"++", b"--") and first:
        starts_line = not source[line_start(source, edit.start) : edit.start].strip()
        return starts_line and words[first - 1][-1:] not in b";{([,=?:&|"
    return False


def _fuses(source: bytes, edit: Edit) -> bool:
    """`return!x` must not become `returnx`, nor `a-b*-1` become `a--1*b`."""
    new = edit.text or source[edit.end : edit.end + 1]
    seams = [(source[edit.start - 1 : edit.start], new[:1])]
    seams += [(edit.text[-1:], source[edit.end : edit.end + 1])] if edit.text else []
    return any(
        (_WORD_BYTE.match(left) and _WORD_BYTE.match(right)) or (left == right and left in b"+-/")
        for left, right in seams
    )


def _opens_a_body(source: bytes, edit: Edit) -> bool:
    """`k => 2 * {a: 1}[k]` must not become `k => {a: 1}[k] * 2`."""
    new = edit.text or source[edit.end : edit.end + 1]
    is_operand = new.startswith(b"{") and not new.endswith(b"}")
    return is_operand and source[: edit.start].rstrip().endswith(b"=>")


def is_quoted(node: Node) -> bool:
    """Whether it is in a call to node's `assert`, whose message is then its source text."""
    return any(
        above.type == "call_expression"
        and _ASSERTS.fullmatch(child(above, "function").text or b"")
        and len(arguments(above)) == 1
        for above in ancestors(node)
    )


def _reindents_a_string(function: JsFunction, edits: list[Edit]) -> bool:
    """A string that is a JSX attribute can run over several lines, and keeps its white space."""
    strings = [
        value.text or b""
        for node, kind, _ in function.scopes.visited
        if kind == "jsx_attribute" and (value := node.children[-1]).type == "string"
        if value.start_point.row != value.end_point.row
    ]
    source = function.document.source
    edited = apply_edits(source, edits) if strings else source
    return any(edited.count(string) != source.count(string) for string in strings)


def refuse_hazards(function: JsFunction, edits: list[Edit]) -> list[Edit]:
    source = function.document.source
    start, end = min(edit.start for edit in edits), max(edit.end for edit in edits)
    if _reindents_a_string(function, edits):
        raise Unsafe
    first, last = line_start(source, start), line_end(source, end)
    if any(node.start_byte < last and first < node.end_byte for node in _misread(function)):
        raise Unsafe
    for node, kind, _ in function.scopes.visited if function.typed else ():
        if kind in ERASED_STATEMENTS and start <= node.start_byte < end:
            raise Unsafe  # The rules do not see it, so it could be dropped or left behind.
    written = b"".join(edit.text for edit in edits)
    for edit in edits:
        if (
            _joins_a_neighbour(function, edit)
            or _fuses(source, edit)
            or _opens_a_body(source, edit)
        ):
            raise Unsafe
        if source[line_start(source, edit.start) : edit.start].rstrip(b" (").endswith(b"*/"):
            raise Unsafe  # A cast or a pragma belongs to what follows it.
    for comment in function.scopes.comments:
        if any(edit.start <= comment.start_byte < edit.end for edit in edits):
            if (comment.text or b"").partition(b"\n")[0] not in written:
                raise Unsafe
    return edits


def checked(site: Site, style: Style, flip: Flip) -> list[Edit]:
    """A form's flip, unless it is hazardous here or against the project's habits."""
    function = site.function
    assert isinstance(function, JsFunction)
    if habits.shunned(site.rule, not site.variant) in style.habits:
        raise Unsafe
    if habits.REBOUND_GLOBALS in style.habits:
        if b"Math" in function.document.words(function.start, function.end):
            raise Unsafe
    if is_quoted(site.node):
        raise Unsafe
    return refuse_hazards(function, flip(site, style))
