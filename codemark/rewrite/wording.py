"""Code as a series of words, for comparing excerpts with example edits."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from codemark.rewrite.seams import BREAK
from codemark.scheme.scanner import Scanner

KEYWORDS = frozenset(
    "if elif else for while in is not and or return break lambda True False true false".split()
)
_LAYOUT = frozenset("();")
UNCOUNTED = _LAYOUT | {","}


@dataclass(frozen=True)
class Wording:
    """Reads code as words, and tells its operands from the words that shape it."""

    scanner: Scanner
    builtins: frozenset[str]

    def tokens(self, text: str) -> list[str]:
        return [word.decode() for word in self.scanner.split(text.encode())[2::3] if word]

    def words(self, text: str) -> list[str]:
        return [word for word in self.tokens(text) if word not in _LAYOUT]

    def chain(self, text: str) -> list[str]:
        """The tokens, with a break before each line."""
        lines = ([BREAK, *self.tokens(line)] for line in text.split("\n"))
        return [token for line in lines for token in line if token != ";"]

    def counts(self, text: str) -> Counter[str]:
        return Counter(word for word in self.tokens(text) if word not in UNCOUNTED)

    def operands(self, text: str) -> set[str]:
        """Names and literals, apart from 0, 1, 2 and the builtins that are called."""
        called = set(re.findall(r"(\w+) *\(", text)) & self.builtins
        found = {word for word in self.words(text) if re.match(r"\w|['\"]", word)}
        return found - KEYWORDS - called - {"0", "1", "2"}

    def subject(self, text: str) -> str:
        """The first operand."""
        operands = self.operands(text)
        return next((word for word in self.words(text) if word in operands), "")

    def operation(self, name: str, text: str) -> set[str] | None:
        """How the value that the text gives to `name` is made: its operators and its methods."""
        if not (value := re.search(rf"\b{re.escape(name)} *=(?!=)(.*)", text)):
            return None
        methods = set(re.findall(r"\.(\w+)\(", value[1]))
        return (self.counts(value[1]).keys() - self.operands(value[1]) - {"."}) | methods
