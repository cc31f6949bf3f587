"""What tests cannot show of a rewrite: that it reaches the same things outside itself."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.dialect import Dialect
from codemark.languages.purity import pure_names
from codemark.rewrite.drafts import Unusable
from codemark.rewrite.reach import reach
from codemark.scheme.scanner import Scanner
from codemark.scheme.trees import descendants, spelling

UNCHANGED = "it changes nothing but names and layout"
_KEEPS_ITS_KIND = (b"yield", b"await", b"global", b"nonlocal", b"static", b"goto", b"asm")
_LITERALS = ("string", "string_literal", "template_string")
_CONTENTS = (
    "string_content",
    "string_fragment",
    "raw_string_content",
    "raw_string_literal_content",
)
_PATTERN = re.compile(r"\[.+\]|\\[dDsSwW.]|[.)][*+?]|\(\?|^\^|\$$|\w\|\w")
_GROUPS = ("parenthesized_expression", "tuple", "expression_list", "tuple_pattern", "pattern_list")


def shape(root: Node) -> list[str]:
    """The syntax tree with names masked, and without layout, parentheses or comments."""
    found, pending = [], [root]
    while pending:
        node = pending.pop()
        if node.is_extra or node.type in ("(", ")", ",", ";"):
            continue
        if node.type in _LITERALS:
            found.append(spelling(node).replace("'", '"'))
        elif not node.child_count:
            found.append("name" if node.type.endswith("identifier") else spelling(node))
        else:
            found += [node.type] * (node.type not in _GROUPS)
            pending += reversed(node.children)
    return found


def _wording(root: Node) -> set[str]:
    """The words of its strings. A test seldom reads a message, but a user does."""
    strings = (n for n in descendants(root) if n.type in _CONTENTS)
    return {word for node in strings for word in re.findall(r"[^\W\d_]{3,}", spelling(node))}


def _patterns(root: Node) -> set[str]:
    """Its regular expressions. A few inputs cannot show that two of them match the same."""
    return {
        spelling(node)
        for node in descendants(root)
        if node.type == "regex" or (node.type in _CONTENTS and _PATTERN.search(spelling(node)))
    }


def vet(before: bytes, after: bytes, dialect: Dialect, scanner: Scanner) -> None:
    """Raise Unusable unless `after` is a real change that reaches what `before` does."""
    old_root, new_root = dialect.parse(before), dialect.parse(after)
    if shape(old_root) == shape(new_root):
        raise Unusable(UNCHANGED)
    if sorted(scanner.comments(before)) != sorted(scanner.comments(after)):
        raise Unusable("it changes the comments")
    old, new = scanner.scan(before).text, scanner.scan(after).text
    for word in _KEEPS_ITS_KIND:
        if (word in old) != (word in new):
            raise Unusable(f"it adds or drops `{word.decode()}`")
    reached, reaches = (reach(root) - pure_names(dialect) for root in (old_root, new_root))
    if added := sorted(reaches - reached):
        raise Unusable(f"it makes a new use of `{added[0]}`")
    if dropped := sorted(reached - reaches):
        raise Unusable(f"it drops the use of `{dropped[0]}`")
    if lost := sorted(_wording(old_root) - _wording(new_root)):
        raise Unusable(f"it drops the word `{lost[0]}` from a string")
    if altered := sorted(_patterns(old_root) - _patterns(new_root)):
        raise Unusable(f"it changes the pattern `{altered[0]}`")
