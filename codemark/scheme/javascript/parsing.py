"""The three grammars, kept from stalling on garbage and from tripping over new type syntax."""

from __future__ import annotations

import functools
import re
from itertools import islice

from tree_sitter import Language, Node, Parser

from codemark.scheme.javascript.lexer import SCANNER

JAVASCRIPT = "javascript"
_DIALECTS = {".ts": "typescript", ".mts": "typescript", ".cts": "typescript", ".tsx": "tsx"}
_LONG_LINE = 4000
_CHUNK = 1024
_REREADS = 40
_BACKTICKS_TRIED = 8
_TYPE_DECLARATION = re.compile(
    rb"(?:export +)?(?:declare +[a-z]|interface +[\w$]|type +(?:\*|[\w$]+ *[<=]))"
)
_DEPTH = {b"{": 1, b"(": 1, b"[": 1, b"}": -1, b")": -1, b"]": -1}
_NOT_A_NEWLINE = re.compile(rb"[^\n]")


def dialect_of(suffix: str) -> str:
    return _DIALECTS.get(suffix.lower(), JAVASCRIPT)


@functools.cache
def _grammar(dialect: str) -> Language:
    if dialect == JAVASCRIPT:
        import tree_sitter_javascript

        return Language(tree_sitter_javascript.language())
    import tree_sitter_typescript as grammars

    return Language(grammars.language_tsx() if dialect == "tsx" else grammars.language_typescript())


def _stalls(parser: Parser, source: bytes) -> bool:
    """Whether the parser reads the text over and over, as it does on a long line of `/[/[/[`."""
    budget = _REREADS * (len(source) // _CHUNK + 1)

    def read(offset: int, _: object) -> bytes:
        nonlocal budget
        budget -= 1
        return source[offset : offset + _CHUNK] if budget > 0 else b""

    parser.parse(read)
    return budget <= 0


def _without_type_declarations(source: bytes) -> bytes:
    """Spaces in the place of top-level types, which hold no code and most of the grammar's gaps."""
    tokens = SCANNER.scan(source)
    blanked = bytearray(source)
    depth, inside = 0, False
    for word, offset in zip(tokens.text, tokens.starts.tolist(), strict=True):
        starts_line = offset == 0 or source[offset - 1] == 10
        if depth == 0 and starts_line and word[:1] not in b"|&<>={?:":
            inside = _TYPE_DECLARATION.match(source, offset) is not None
        if inside:
            blanked[offset : offset + len(word)] = _NOT_A_NEWLINE.sub(b" ", word)
        depth += _DEPTH.get(word, 0)
        inside = inside and (depth > 0 or word != b";")
    return bytes(blanked)


def without_stray_backtick(source: bytes, dialect: str) -> bytes | None:
    """The text with a space for the one backtick that turns its code into strings, if one does."""
    tokens = SCANNER.scan(source)
    pairs = zip(tokens.text, tokens.starts.tolist(), strict=True)
    suspects = (offset for word, offset in pairs if word[:1] == b"`" and b"\n" in word)
    for offset in islice(suspects, _BACKTICKS_TRIED):
        mended = source[:offset] + b" " + source[offset + 1 :]
        if not parse_tree(mended, dialect).has_error:
            return mended
    return None


def parse_tree(source: bytes, dialect: str) -> Node:
    parser = Parser(_grammar(dialect))
    lines = source.split(b"\n")
    if max(map(len, lines)) > _LONG_LINE and _stalls(parser, source):
        source = b"\n".join(b" " * len(line) if len(line) > _LONG_LINE else line for line in lines)
        source += b"\n)"  # What is left must not pass for the whole file.
    root = parser.parse(source).root_node
    if root.has_error and dialect != JAVASCRIPT:
        if (mended := _without_type_declarations(source)) != source:
            return parser.parse(mended).root_node
    return root
