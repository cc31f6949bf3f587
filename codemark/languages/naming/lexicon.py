"""The tables of lexicon.txt."""

from __future__ import annotations

from collections import defaultdict
from importlib import resources

Words = tuple[str, ...]
Table = dict[str, list[Words]]


def _sections() -> dict[str, list[list[str]]]:
    sections: dict[str, list[list[str]]] = {}
    entries: list[list[str]] = []
    for line in resources.files(__package__).joinpath("lexicon.txt").read_text().splitlines():
        if line.startswith("["):
            entries = sections[line.strip("[]")] = []
        elif line and not line.startswith("#"):
            entries += [entry.split() for entry in line.split(";")]
    return sections


def _table(entries: list[list[str]]) -> Table:
    table: Table = defaultdict(list)
    for word, *others in entries:
        table[word] += [tuple(other.split("_")) for other in others]
    return dict(table)


_ALL = _sections()
LONG_FORMS = _table(_ALL["both-ways"] + _ALL["expansions"])
SHORT_FORMS = _table([entry[::-1] for entry in _ALL["both-ways"]])
AMBIGUOUS = _table(_ALL["ambiguous"])
SYNONYMS = _table(
    [[word, *(w for w in group if w != word)] for group in _ALL["synonyms"] for word in group]
)
HEADS = _table(_ALL["heads"])
MODIFIERS = _table(_ALL["modifiers"])
STATES = _table(_ALL["states"])
NOUNS = _table(_ALL["nouns"])
PARTICIPLES = _table(_ALL["participles"])
ROLES = _table(_ALL["roles"])

_SETS = {name: frozenset(w[0] for w in words) for name, words in _table(_ALL["sets"]).items()}
VAGUE = _SETS["vague"]
"""Names that say so little that one taken from the variable's role loses nothing."""
UNSPECIFIC = _SETS["unspecific"]
"""Words that would add nothing in front of a name."""
DOUBTFUL = _SETS["doubtful"]
"""Abbreviations that usually mean one thing, but not always: `perms`, `cur`, `ws`."""
GETTERS = _SETS["getters"]
PARTICLES = _SETS["particles"]
CATEGORIES = _SETS["categories"]
"""Nouns that invite the question "of what?"."""
ADJECTIVES = _SETS["adjectives"]
NOT_PLURAL = _SETS["mass"]
SHORT_SPELLINGS = frozenset(short for short, _ in _ALL["both-ways"]) - {"max", "min", "info"}
