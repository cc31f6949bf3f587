"""JavaScript, JSX, TypeScript and TSX: one language, read by three grammars."""

from __future__ import annotations

from codemark.carriers.scanner import Tokens
from codemark.carriers.sites import Reading
from codemark.languages.javascript.lexer import SCANNER
from codemark.languages.javascript.parsing import dialect_of, without_stray_backtick
from codemark.languages.javascript.reader import read_units
from codemark.languages.javascript.units import parse
from codemark.languages.protocol import Language, Markable


class JavaScript:
    name = "javascript"
    scanner = SCANNER

    def __init__(self, dialect: str) -> None:
        self._dialect = dialect

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        parsed = parse(source, self._dialect)
        if parsed.document.root.has_error and source.count(b"`") % 2:
            if mended := without_stray_backtick(source, self._dialect):
                parsed = parse(mended, self._dialect)
        return parsed.document.tokens, read_units(parsed)

    def marking(self) -> Markable:
        from codemark.languages.javascript.marking import JavaScriptMarking

        return JavaScriptMarking(self, self._dialect)


def language(suffix: str) -> Language:
    return JavaScript(dialect_of(suffix))
