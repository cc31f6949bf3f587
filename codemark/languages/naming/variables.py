"""What a language tells the candidate generator about a variable."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from codemark.languages.edits import Edit
from codemark.languages.naming.lexicon import Words
from codemark.scheme.sites import Binding

OriginKind = Literal[
    "call",  # words: the callee; owner: the receiver or first argument
    "instance",  # words: the class
    "attribute",  # words: the attribute or string key; owner: the object
    "element",  # one member, by subscript. owner: the container
    "item",  # each member in turn. owner: the container; words: a better noun, if there is one
    "index",  # owner: what is enumerated
    "key",
    "value",  # owner: the mapping
    "error",  # words: the class that is caught
    "list",
    "set",
    "dict",  # words: what it holds
    "text",
    "number",
    "flag",
    "formula",  # words: a role in the lexicon, if one fits
    "other",
]


class Origin(NamedTuple):
    """One of the ways in which a variable gets its value."""

    kind: OriginKind
    words: Words = ()
    owner: Words = ()


class Occurrence(NamedTuple):
    start: int
    end: int
    before: bytes = b""
    """Text that a new name needs in front, as the key of JavaScript's shorthand `{key: name}`."""


@dataclass
class Variable:
    binding: Binding
    occurrences: list[Occurrence]
    taken: frozenset[str]
    """Every name that it must not get: keywords, builtins, and all that the unit mentions."""
    neighbours: frozenset[str]
    """The unit's other variables and parameters."""
    function: Words = ()
    camel: bool = False
    origins: list[Origin] = field(default_factory=list)
    uses: set[str] = field(default_factory=set)
    """Roles of the lexicon that its uses show, and "returned", "changed" or "indexed"."""
    labels: list[Words] = field(default_factory=list)
    """The keywords and attributes to which it is handed."""
    members: list[Words] = field(default_factory=list)
    """The nouns of what is added to it."""
    partners: set[str] = field(default_factory=set)
    """The variables that are unpacked together with it."""
    sources: set[str] = field(default_factory=set)
    """The variables that its origins are named after."""
    foreign: frozenset[str] = frozenset()
    """Words that its language's programmers would not bring into this name."""
    series: dict[str, list[Occurrence]] = field(default_factory=dict)
    """For `list1`: where `list2` and the rest are, by their numbers. They are renamed with it."""

    @property
    def name(self) -> str:
        return self.binding.name

    def accumulates(self, operator: str, amount: str) -> None:
        """Note a use such as `total += amount`."""
        self.uses.add("changed")
        if operator == "+":
            self.uses.add("counter" if amount == "1" else "sum")
        else:
            self.uses.add("product" if operator == "*" else "decreases")

    def keeps_extreme(self, value: str, left: str, operator: str, right: str) -> bool:
        """Note `if value > name: name = value`, if that is what this comparison is."""
        if operator[0] not in "<>" or {left, right} != {self.name, value}:
            return False
        grows = (operator[0] == "<") == (left == self.name)
        self.uses |= {"changed", "maximum" if grows else "minimum"}
        return True

    def renamed(self, name: str) -> list[Edit]:
        places = {name[:-1] + number: found for number, found in self.series.items()}
        return [
            Edit(start, end, lead + spelled.encode())
            for spelled, found in {name: self.occurrences, **places}.items()
            for start, end, lead in found
        ]


_DETERMINED = (
    r"\b(?:the|a|an|to|of|each|every|given|any|all|its|this|that|no|one|and|or|by|in"
    r"|find|calculate|compute) $"
)


def is_mentioned(name: str, comments: str, docstrings: str) -> bool:
    """Whether renaming would leave a comment or docstring stale.

    In a comment any mention counts. A docstring describes the interface, so there an ordinary
    word in running prose ("the size of") is not about the variable; nor is a doctest's own.
    """
    if name not in comments and name not in docstrings:
        return False
    word = re.compile(rf"(?<![\w']){re.escape(name)}(?!\w)")
    if any(match[0] != "a" for match in word.finditer(comments)):
        return True
    prose = " ".join(re.sub(r"(?ms)^\s*>>>.*?(?:\n\s*\n|\Z)", "", docstrings).split())
    for match in word.finditer(prose):
        before = prose[max(match.start() - 12, 0) : match.start()].lower()
        in_prose = re.search(_DETERMINED, before) or prose.startswith(" of ", match.end())
        plain = name.isalpha() and name.islower() and in_prose
        if name != "a" and not (plain and len(name) > 2):
            return True
    return False
