"""Python, up to the syntax of 3.13."""

from __future__ import annotations

from codemark.carriers.scanner import Tokens
from codemark.carriers.sites import Reading
from codemark.languages.protocol import Language, Markable
from codemark.languages.python.lexer import SCANNER
from codemark.languages.python.reader import read_text


class Python:
    name = "python"
    scanner = SCANNER

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        return read_text(source)

    def marking(self) -> Markable:
        from codemark.languages.python.marking import PythonMarking

        return PythonMarking(self)


def language(suffix: str) -> Language:
    return Python()
