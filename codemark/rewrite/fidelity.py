"""The paper's fidelity, as a cost in nats: for each line of a reply that the original lacks.

Left to itself, a model that has changed one line tends to solve the problem afresh, and wrongly.
"""

from __future__ import annotations

import re
from collections.abc import Collection

NEVER = 1000.0
_STRAYING = 2.0
"""But for the first such line, since a copy is no use."""
_WORD = re.compile(r"[^\W\d]\w*")
_KEYWORDS = frozenset("and break continue elif else for if in is not or return while".split())


class Fidelity:
    def __init__(self, body: str, variables: Collection[str], held: Collection[int]) -> None:
        """New names for the `variables`, spaces and parentheses are free.

        `held` has the numbers, from 0, of the lines that must stay.
        """
        self._held = held
        self._fixed = _KEYWORDS.union(_WORD.findall(body)).difference(variables)
        self._lines = [self._skeleton(line) for line in body.split("\n") if line.strip()]

    def _skeleton(self, line: str, end: str = "\n") -> str:
        masked = _WORD.sub(lambda word: word[0] if word[0] in self._fixed else "\0", line)
        return re.sub(r"[\s()]", "", masked) + end

    def _expected(self, lines: list[str]) -> range:
        """The original's next line. After its own, a reply may skip any that need not stay."""
        at, is_aligned = 0, True
        for line in map(self._skeleton, filter(str.strip, lines)):
            if is_aligned := line in self._lines[at:]:
                at = self._lines.index(line, at) + 1
        last = min((row for row in self._held if row >= at), default=len(self._lines))
        return range(at, (at if is_aligned else last) + 1)

    def _may_be(self, begun: str, end: str, expected: list[str]) -> bool:
        """An unfinished word may still become a variable, or any word that starts so."""
        word = None if end else re.search(rf"{_WORD.pattern}$", begun)
        start = self._skeleton(begun[: word.start()] if word else begun, end)
        endings = (start + "\0", start + word[0]) if word and word[0] not in _KEYWORDS else None
        whole = self._skeleton(begun, end)
        return any(line.startswith(endings or whole) for line in expected)

    def cost(self, written: str, token: str) -> float:
        *lines, begun = written.split("\n")
        rest, end, _ = token.partition("\n")
        if not (begun + rest).strip():
            return 0.0
        rows = self._expected(lines)
        expected = self._lines[rows.start : rows.stop]
        if not self._may_be(begun, "", expected) or self._may_be(begun + rest, end, expected):
            return 0.0
        if rows.start in self._held:
            return NEVER
        is_first = all(self._skeleton(line) in self._lines for line in lines if line.strip())
        return 0.0 if is_first else _STRAYING
