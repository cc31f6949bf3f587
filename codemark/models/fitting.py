"""What a function's own text says against a name that a model proposes for one of its variables."""

from __future__ import annotations

import re

from codemark.base.identifiers import split

_FILLERS = frozenset("my new old self temp the this tmp var variable".split())
_COUNTERS = frozenset("ijknxyz")


def _stem(word: str) -> str:
    return re.sub(r"(?<=...)(?:ing|ed|es|s|e)$", "", word.lower())


def stems(text: str) -> set[str]:
    return {_stem(word) for name in re.findall(r"[A-Za-z_]+", text) for word in split(name)}


def occurrences(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w.$]){re.escape(name)}(?![\w$])")


def _is_plural(name: str) -> bool:
    return re.search(r"[^isu]s$", name) is not None


def lost_words(old: str, new: str) -> set[str]:
    """An abbreviation that is written out is not lost."""
    return {word for word in stems(old) if not any(s.startswith(word) for s in stems(new))}


def _terms(code: str, name: str) -> set[str]:
    """The words of all else in the code. They are what its author calls these things."""
    return stems(occurrences(name).sub(" ", code))


def _describing(code: str, name: str) -> set[str]:
    """The words on every line that gives the variable a value, but for other variables' names."""
    pattern = occurrences(name).pattern
    first, *later = [line for line in code.split("\n") if re.search(pattern, line)] or [""]
    again = rf"{pattern}(?:, \w+)*\s*[-+|:]?=(?!=)|\b(?:for|as) {pattern}"
    lines = [first, *(line for line in later if re.search(again, line))]
    variables = re.findall(r"[(,]\s*(\w+)\s*[,):]|(?<![\w.])(\w+)\s*=(?!=)", code)
    others = {word.lower() for pair in variables for word in pair}
    return set.intersection(*map(stems, lines)) - {_stem(w) for w in others if not _is_plural(w)}


def may_change(code: str, name: str) -> bool:
    """Whether any name could pass `is_fitting`, so that it is worth asking."""
    return name not in _COUNTERS and (
        len(split(name)) == 1 or not stems(name) <= _terms(code, name)
    )


def is_fitting(code: str, old: str, new: str) -> bool:
    """A word may be written out, swapped if nothing else here has it, or put before a lone one.

    No round trip checks the first or the last, so the variable's assignments must have that word.
    """
    growth, gained = len(split(new)) - len(split(old)), stems(new) - stems(old)
    if len(new) < 3 or len(gained) != 1 or gained & stems(" ".join(_FILLERS)):
        return False
    if occurrences(new).search(code) or _is_plural(new) != _is_plural(old):
        return False
    if lost := lost_words(old, new):
        is_swap = growth == 0 and len(old) > 1 and not any(word in new.lower() for word in lost)
        return is_swap and not (lost | gained) & _terms(code, old)
    is_added = len(old) > 1 and split(new)[1:] == (old,)
    return (growth == 0 or is_added) and gained <= _describing(code, old)
