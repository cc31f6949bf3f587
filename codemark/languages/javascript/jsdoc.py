"""The comments that document a function, and where they name its parameters."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.edits import Edit, apply_edits
from codemark.scheme.javascript.syntax import DECLARATIONS, holder
from codemark.scheme.trees import ancestors

_CARRIERS = frozenset(
    {*DECLARATIONS, "variable_declarator", "export_statement", "expression_statement", "pair"}
    | {"assignment_expression", "field_definition", "public_field_definition", "return_statement"}
)
_TYPE = rb"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*\})*\}"
_BEFORE_A_NAME = (
    rb"@(?:param|arg|argument)[ \t]+(?:%s[ \t]*+)?\[?(?:\.\.\.)?" % _TYPE
    + rb"|\{@link +|@returns? +\{(?:asserts +|(?=[\w$]+ is ))|\btypeof +"
)


def is_doc(comment: Node) -> bool:
    return (comment.text or b"").startswith(b"/**")


def leading(node: Node) -> list[Node]:
    """The comments and decorators that stand directly above a node, the first one first."""
    found: list[Node] = []
    while (above := node.prev_named_sibling) and above.type in ("comment", "decorator"):
        before = above.prev_sibling
        trails = before is not None and before.end_point.row == above.start_point.row
        gap = node.start_point.row - above.end_point.row
        if above.type == "comment" and (trails or gap > 1 + (is_doc(above) and not found)):
            break
        found.append(node := above)
    return found[::-1]


def comments_of(function: Node) -> list[Node]:
    """The comments above a function, or above the declaration or property that holds it."""
    node, found = function, leading(function)
    while (parent := holder(node)[0]).type in _CARRIERS:
        found = leading(node := parent) + found
    return [comment for comment in found if comment.type == "comment"]


def comments_around(function: Node) -> list[Node]:
    """The comments that may document a function from afar, as above `f = memoize(function …)`."""
    found: list[Node] = []
    for node in (function, *ancestors(function)):
        if node.type in ("statement_block", "class_body"):
            break
        before = node.prev_sibling
        found += leading(node) or ([before] if before else [])
    return [comment for comment in found if comment.type == "comment"]


def mentions(comment: Node, name: bytes) -> list[tuple[int, int]]:
    """The byte ranges where a comment can only mean the parameter: tags, links and code spans."""
    word = re.escape(name)
    pattern = rb"(?:%s)(%s)(?![\w$])|`(%s)(?:`|\.\w|\[)" % (_BEFORE_A_NAME, word, word)
    text, offset = comment.text or b"", comment.start_byte
    spans = (match.span(match.lastindex or 0) for match in re.finditer(pattern, text))
    return [(offset + start, offset + end) for start, end in spans] if name in text else []


def masked(comment: Node, names: list[bytes]) -> bytes:
    """The comment, with each parameter's position in the place of its name."""
    offset = comment.start_byte
    edits = {
        start: Edit(start - offset, end - offset, b"#%d" % index)
        for index, name in enumerate(names)
        for start, end in mentions(comment, name)
    }
    return apply_edits(comment.text or b"", edits.values())
