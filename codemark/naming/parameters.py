"""Candidates for a parameter whose name tells no more than its type: `arr`, `str`, `num`."""

from __future__ import annotations

from collections.abc import Iterator

from codemark.naming.lexicon import Words
from codemark.naming.roles import role_names
from codemark.naming.spellings import Proposal
from codemark.naming.variables import Variable

# For each type: the names that state it, those that only hint at it, and the uses that confirm it.
_TYPES = {
    "array": ("arr array lst items elements", "list a l lis xs", {"array", "sized", "table"}),
    "string": ("str string", "s st text txt", {"string"}),
    "numbers": ("nums numbers", "", set()),
    "number": ("num number", "n", {"numeric"}),
}
_HINTS_NEED_MORE = {"a": "array", "l": "array"}
"""A string has a length too."""


def _type_of(variable: Variable, word: str) -> str | None:
    for kind, (stating, hinting, uses) in _TYPES.items():
        if word in stating.split():
            return kind
        confirmed = uses & variable.uses and _HINTS_NEED_MORE.get(word, "") in {"", *variable.uses}
        if word in hinting.split() and confirmed:
            return kind
    return None


def by_type(variable: Variable, words: Words, *, wordy: bool) -> Iterator[Proposal]:
    word, *rest = words
    if "parameter" not in variable.uses or rest not in ([], ["1"]):
        return
    if rest and any(name.endswith("2") for name in variable.neighbours):
        return
    if word == "n" and (variable.partners or not wordy):
        return  # Beside other parameters it is a count.
    if kind := _type_of(variable, word):
        yield from role_names(f"given-{kind}", 0.3)
        if wordy and {origin.kind for origin in variable.origins} == {"other"}:
            yield from role_names(f"wordy-{kind}", 1.2)
