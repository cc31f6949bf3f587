"""The words of names: their number, their meaning, and putting them together."""

from __future__ import annotations

import re

from codemark.languages.naming.lexicon import LONG_FORMS, NOT_PLURAL, Words

_PLURALS = {
    "index": "indices",
    "child": "children",
    "vertex": "vertices",
    "matrix": "matrices",
    "leaf": "leaves",
    "half": "halves",
    "axis": "axes",
    "cache": "caches",
    "cookie": "cookies",
    "alias": "aliases",
    "status": "statuses",
    "arg": "args",
    "idx": "idxs",
    "option": "options",
}
_SINGULARS = {plural: word for word, plural in _PLURALS.items()}


def join(words: Words, *, camel: bool) -> str:
    if camel:
        return words[0] + "".join(word.capitalize() for word in words[1:])
    return re.sub(r"_(?=\d)", "", "_".join(words))


def singular(word: str) -> str | None:
    """The singular, if the word is a plural."""
    if word in _SINGULARS:
        return _SINGULARS[word]
    if word in NOT_PLURAL or len(word) < 4 or not word.endswith("s"):
        return None
    if word.endswith(("ss", "us", "is")):
        return None
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-2] if word.endswith(("sses", "xes", "ches", "shes")) else word[:-1]


def plural(word: str) -> str | None:
    """The plural, if the word can have one."""
    if word in _PLURALS:
        return _PLURALS[word]
    if word in NOT_PLURAL or singular(word) or len(word) < 3:
        return None
    if word.endswith(("ed", "information", "text", "next", "left", "right", "rest", "current")):
        return None
    if re.search("[^aeiou]y$", word):
        return word[:-1] + "ies"
    return word + "es" if word.endswith(("s", "x", "ch", "sh")) else word + "s"


def one_of(words: Words) -> Words:
    """`header_lines` gives `header_line`; what is not a plural gives nothing."""
    last = singular(words[-1]) if words else None
    return (*words[:-1], last) if last else ()


def many(words: Words) -> Words:
    last = plural(words[-1]) if words else None
    return (*words[:-1], last) if last else ()


def meaning(words: Words) -> str:
    """One spelling for names that a reader would confuse, such as `err_msg` and `errorMessage`."""
    spelled = []
    for word in words:
        stem = singular(word)
        long = LONG_FORMS.get(stem or word, [(stem or word,)])[0]
        spelled += [*long, "s" if stem else ""]
    return "".join(spelled)


def abbreviates(short: str, words: Words) -> bool:
    """Whether `short` is the initials of the words, or a start of the last one."""
    if len(words) > 1 and short == "".join(word[0] for word in words):
        return True
    return bool(words) and len(short) + 2 <= len(words[-1]) and words[-1].startswith(short)
