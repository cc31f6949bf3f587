"""Candidates for a parameter whose name tells no more than its type: `arr`, `str`, `num`."""

from __future__ import annotations

from collections.abc import Iterator

from codemark.languages.naming.lexicon import Words
from codemark.languages.naming.roles import role_names
from codemark.languages.naming.spellings import Proposal
from codemark.languages.naming.variables import Variable

_STATED = {
    **dict.fromkeys(("arr", "array", "lst"), "array"),
    **dict.fromkeys(("str", "string"), "string"),
    **dict.fromkeys(("nums", "numbers"), "numbers"),
    **dict.fromkeys(("num", "number"), "number"),
}
# Names that only hint at a type, and the uses of which one must confirm it.
_HINTED = (
    ("array", "list lis items elements values", {"array", "sized", "table"}),
    ("array", "a l xs", {"array"}),
    ("string", "s st", {"string"}),
    ("string", "text txt", {"string", "sized"}),
    ("number", "n x", {"numeric"}),
)
_GOOD_ENOUGH = frozenset({"text", "values", "n", "x", "numbers", "array"})
"""No other name is better, so these change only where wordier names are welcome."""


def _type_of(variable: Variable, word: str) -> str | None:
    hinted = (
        kind for kind, names, uses in _HINTED if word in names.split() and uses & variable.uses
    )
    return _STATED.get(word) or next(hinted, None)


def by_type(variable: Variable, words: Words, *, wordy: bool) -> Iterator[Proposal]:
    if "parameter" not in variable.uses or not words or words[1:] not in ((), ("1",)):
        return
    if words[1:] and any(name.endswith("2") for name in variable.neighbours):
        return
    word = words[0]
    if word in _GOOD_ENOUGH and not wordy:
        return
    if word in ("n", "x") and variable.partners:
        return  # Beside other parameters it is a count or a coordinate.
    if kind := _type_of(variable, word):
        yield from role_names(f"given-{kind}", 0.3)
        if wordy and {origin.kind for origin in variable.origins} == {"other"}:
            yield from role_names(f"wordy-{kind}", 1.2)
