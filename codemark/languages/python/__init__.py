"""Python, up to the syntax of 3.13."""

from __future__ import annotations

from codemark.carriers.scanner import Tokens
from codemark.carriers.sites import Reading
from codemark.languages.protocol import Language, Markable
from codemark.languages.python.lexer import SCANNER
from codemark.languages.python.reader import read_units
from codemark.languages.python.syntax import parse


class Python:
    name = "python"
    scanner = SCANNER

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        document = parse(source)
        return document.tokens, read_units(document)

    def marking(self) -> Markable:
        from codemark.languages.python.marking import PythonMarking

        return PythonMarking(self)


def language(suffix: str) -> Language:
    return Python()
