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


def _heads(line: str) -> set[str]:
    """The last word of each name, which says what a thing is: a `KeyError` is no key."""
    return {_stem(word) for name in re.findall(r"[A-Za-z_]+", line) for word in split(name)[-1:]}


def _describing(code: str, name: str) -> set[str]:
    """The nouns on every line that gives the variable a value, but for other variables' names."""
    pattern = occurrences(name).pattern
    first, *later = [line for line in code.split("\n") if re.search(pattern, line)] or [""]
    again = rf"{pattern}(?:, \w+)*\s*[-+|:]?=(?!=)|\b(?:for|as) {pattern}"
    lines = [first, *(line for line in later if re.search(again, line))]
    variables = re.findall(r"[(,]\s*(\w+)\s*[,):]|(?<![\w.])(\w+)\s*=(?!=)", code)
    others = {word.lower() for pair in variables for word in pair}
    nouns = set.intersection(*(_heads(occurrences(name).sub(" ", line)) for line in lines))
    return nouns - {_stem(word) for word in others if not _is_plural(word)}


def may_change(code: str, name: str) -> bool:
    """Whether any name could pass `is_fitting`, so that it is worth asking."""
    own = stems(name)
    is_short = any(noun.startswith(tuple(own)) for noun in _describing(code, name) - own)
    return name not in _COUNTERS and (is_short or not own <= _terms(code, name))


def is_fitting(code: str, old: str, new: str) -> bool:
    """A word may be swapped if nothing else here has it, or written out as the assignments have it.

    None may be added. It would claim something new, which neither the code nor a round trip checks.
    """
    gained = stems(new) - stems(old)
    if len(new) < 3 or len(split(new)) != len(split(old)):
        return False
    if len(gained) != 1 or gained & stems(" ".join(_FILLERS)):
        return False
    if occurrences(new).search(code) or _is_plural(new) != _is_plural(old):
        return False
    if lost := lost_words(old, new):
        is_swap = len(old) > 1 and not any(word in new.lower() for word in lost)
        return is_swap and not (lost | gained) & _terms(code, old)
    return gained <= _describing(code, old)
