"""Where it is worth leaving the original, when a model refactors a whole function.

Left to itself a model differs first in a space, a comment or a name, which refactors nothing,
or wherever it has misunderstood the code. These weights multiply its own probabilities.
"""

from __future__ import annotations

import re

_BEGINS_SOMETHING_ELSE = frozenset(
    "elif else while try with def class print assert import from pass raise break continue"
    " yield del global function switch do throw".split()
)


def _at_statement_start(after: str, word: str) -> float:
    if not word.isidentifier() or word in _BEGINS_SOMETHING_ELSE:
        return 0.0
    if word == "return":
        # Returning at once can replace the last few statements, but not many.
        rest = after.strip().partition("\n")[2]
        return 30.0 if "return" in rest and rest.count("\n") <= 2 else 0.0
    return 0.1 if word in ("if", "for") else 0.3


def departure_weight(before: str, after: str, piece: str) -> float:
    """For writing `piece` where the original, after `before`, goes on with `after`."""
    line, word = before.rpartition("\n")[2], piece.strip()
    if not word or after.lstrip().startswith(word) or re.match(r"#|//|/\*|[`'\"\d]", word):
        return 0.0
    if re.search(r"\w\Z", before) and re.match(r"\w", piece):
        return 0.0
    if re.search("#|//", line) or line.count('"') % 2 or line.count("'") % 2:
        return 0.0
    if not line.strip():
        return 0.0 if re.match(r"\s\s|\n", after) else _at_statement_start(after, word)
    return 0.05 if after.startswith("\n") else 1.0
