"""Which words may follow one another in the imitation of an edit.

An edit cuts its text into pieces and joins them anew. Inside a piece, words keep their neighbours.
At a seam, an imitation may join whatever stands in its excerpt as the example's words stood in
theirs: if the example puts `return` before what followed `=`, so may the imitation.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence, Set
from itertools import pairwise, product

Pair = tuple[str, str]
BREAK = "\n"
"""Stands between lines, and before the first."""
_BEFORE_A_WHOLE = frozenset({"if", "elif", "while", "return", "="})
_AFTER_A_WHOLE = frozenset({":", "{", BREAK})
_ENDS = re.compile(r"""[\w'")\]}]""")
_BEGINS = re.compile(r"""[-\w'"(\[{!]""")


def _unwrapped(words: Sequence[str]) -> list[str]:
    """Without the parentheses around a whole condition or value, which may stay or go."""
    opened, idle = [], set()
    for at, word in enumerate(words):
        if word == "(":
            opened.append(at)
        elif word == ")" and opened:
            start = opened.pop()
            if words[start - 1] in _BEFORE_A_WHOLE and words[at + 1] in _AFTER_A_WHOLE:
                idle |= set() if "for" in words[start:at] else {start, at}
    return [word for at, word in enumerate(words) if at not in idle]


def _neighbours(words: Sequence[str]) -> set[Pair]:
    return {*pairwise(words), *pairwise(_unwrapped(words))}


def _turned(pairs: Iterable[Pair]) -> set[Pair]:
    return {(second, first) for first, second in pairs}


def _likes(word: str, example: set[Pair], excerpt: set[Pair]) -> set[str]:
    """The excerpt's words that are followed by something that follows `word` in the example."""
    followers = {second for first, second in example if first == word}
    return {first for first, second in excerpt if second in followers}


def permitted_pairs(
    before: Sequence[str], after: Sequence[str], excerpt: Sequence[str], copied: Set[str]
) -> set[Pair]:
    """Each text begins and ends with BREAK. `copied` are the example's names and literals."""
    old, own = _neighbours(before), _neighbours(excerpt)
    if before[1] != after[1]:  # Nothing is copied first, so idle parentheses need not be.
        old, own = (set(pairwise(_unwrapped(words))) for words in (before, excerpt))
    permitted = set(own)
    for left, right in pairwise(after):
        if (left, right) in old and BREAK not in (left, right):
            continue
        lefts, rights = {left}, {right}
        if left in copied or left in (")", "]"):
            lefts |= set(filter(_ENDS.match, _likes(left, old, own)))
        if right in copied or right == "[":
            rights |= set(filter(_BEGINS.match, _likes(right, _turned(old), _turned(own))))
        permitted.update(product(lefts, rights))
    return permitted
