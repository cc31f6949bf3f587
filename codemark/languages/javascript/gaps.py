"""Valid syntax that the pinned grammars, or an older node, do not know.

It costs the unit that holds it. A file is given up only if it is plainly broken.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from tree_sitter import Node

from codemark.languages.layout import line_end
from codemark.scheme.javascript.lexer import SCANNER
from codemark.scheme.javascript.parsing import JAVASCRIPT
from codemark.scheme.javascript.units import Parsed, parse
from codemark.scheme.trees import line_start

BEYOND_THE_GRAMMAR = "its syntax is beyond the grammar"

_USING = re.compile(rb"\b(?:await +)?using(?= +[\w$]+ *(?:[=:]|of\b))")
_NEWER_JAVASCRIPT = re.compile(
    rb"\b(?:accessor|import[ .](?:defer|source))\b|\b(?:with|assert) *\{|</?this\b|@[\w(]"
)
_NONSENSE = re.compile(
    rb"(?:^| )(?:(?:=|=>|\+|-|\*|/|&&|\|\||\.|===?) [;)\]}]|(?:const|let|var) [=;]"
    rb"|[({] ,|= =)(?: |$)"
    rb"|<< << <<|>>> >>>"
)
_CLOSES = {")": "(", "]": "[", "}": "{"}


def without_using(source: bytes) -> bytes:
    return _USING.sub(lambda match: b"const".ljust(len(match[0])), source)


def readable(source: bytes, dialect: str) -> Parsed:
    """The file with stand-ins of equal length for what would make the grammar lose its way.

    In JSX that is an ampersand which starts no entity.
    """
    parsed = parse(source, dialect, fragments=False)
    if not parsed.document.root.has_error:
        return parsed
    return parse(without_using(source).replace(b"&", b"|"), dialect, fragments=False)


def errors(root: Node) -> Iterator[Node]:
    pending = [root]
    while pending:
        node = pending.pop()
        broken = [part for part in node.children if part.has_error]
        if node.is_error or (node.has_error and not broken):
            yield node
        else:
            pending += reversed(broken)


def unread_lines(parsed: Parsed) -> list[bytes]:
    source = parsed.document.source
    return [
        source[line_start(source, node.start_byte) : line_end(source, node.end_byte)]
        for node in errors(parsed.document.root)
    ]


def _is_balanced(root: Node) -> bool:
    counts: Counter[str] = Counter()
    pending = [root]
    while pending:
        node = pending.pop()
        pending += node.children
        if not node.is_named and not node.is_missing:
            kind = node.type
            counts[_CLOSES.get(kind) or {"${": "{"}.get(kind, kind)] += -1 if kind in _CLOSES else 1
    return not any(counts[bracket] for bracket in "([{")


def is_plainly_broken(parsed: Parsed, dialect: str) -> bool:
    """JavaScript's grammar has few gaps, and they are known. TypeScript's has many."""
    for lines in unread_lines(parsed):
        code = b" ".join(SCANNER.scan(lines).text)
        if _NONSENSE.search(code) or re.match(rb"\s*[)\]}] *[(\[{]\s*\Z", lines):
            return True
        if dialect == JAVASCRIPT and not _NEWER_JAVASCRIPT.search(lines):
            return True
    return not _is_balanced(parsed.document.root)


def touches_an_error(parsed: Parsed, member: Node) -> bool:
    """Whether a unit holds what the grammar could not read, or may have been cut short by it."""
    first, last = member.start_point.row, member.end_point.row
    ends_clearly = (member.text or b"").endswith((b"}", b";"))
    following = member.next_sibling
    if not ends_clearly and following is not None and following.has_error:
        return True
    return any(
        node.start_point.row <= last and first <= node.end_point.row
        for node in errors(parsed.document.root)
    )
