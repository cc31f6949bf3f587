"""The names that a variable could have instead, each with how much worse it should read."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

from codemark.base.identifiers import split
from codemark.languages.naming import lexicon
from codemark.languages.naming.parameters import by_type
from codemark.languages.naming.roles import by_role, wordier
from codemark.languages.naming.spellings import Proposal, rephrasings, respellings
from codemark.languages.naming.variables import Variable
from codemark.languages.naming.words import join, meaning

_COSTLIEST = 2.0
_MOST = 20
_LONGEST = 24
_LOOP_COUNTERS = ("i", "j", "k", "ii", "jj", "kk")


def _is_notation(variable: Variable) -> bool:
    """The `b` of `b * b - 4 * a * c` is read with the other letters, however it was worked out."""
    letters = {name for name in variable.neighbours if len(name) == 1} - {"_", *_LOOP_COUNTERS}
    is_term = any(origin.kind == "formula" for origin in variable.origins)
    return len(variable.name) == 1 and is_term and len(letters) > 1


def candidates(variable: Variable, *, wordy: bool = False) -> dict[str, float]:
    """Acceptable new names and their costs in nats, the cheapest first.

    `wordy` adds names that are still true of the variable, but say more than they need to.
    """
    name = variable.name
    stem = name.strip("_")
    words = split(stem)
    if not words or name.endswith("_"):
        return {}
    if stem in _LOOP_COUNTERS and {origin.kind for origin in variable.origins} != {"call"}:
        return {}
    if (stem[0].isupper() or _is_notation(variable)) and not wordy:
        return {}
    if len(stem) == 1 and any(len(partner) == 1 for partner in variable.partners - {"_", "i"}):
        return {}  # `k, v` and `x, y` are read as one.
    if variable.series:
        numbered = [((*new, "1"), cost) for new, cost in by_type(variable, words[:-1], wordy=wordy)]
        return acceptable(variable, numbered, _COSTLIEST + wordy)
    proposals = [
        *respellings(variable, words),
        *rephrasings(variable, words),
        *by_role(variable, words),
        *by_type(variable, words, wordy=wordy),
        *(wordier(variable, words) if wordy else ()),
    ]
    # A phrase that the code suggests can be spelled out further: `arg_idx`, `argument_idx`.
    proposals += [
        ((*phrase[:index], *long, *phrase[index + 1 :]), cost + 0.4)
        for phrase, cost in list(proposals)
        for index, word in enumerate(phrase)
        if len(phrase) == 2 and word in lexicon.SHORT_SPELLINGS and word not in words[:1]
        for long in lexicon.LONG_FORMS[word][:1]
    ]
    return acceptable(variable, proposals, _COSTLIEST + wordy)


def acceptable(
    variable: Variable, proposals: Iterable[Proposal], costliest: float
) -> dict[str, float]:
    """The proposals that are free, short and not to be confused with a neighbour."""
    name = variable.name
    stem = name.lstrip("_")
    camel = "_" not in stem and (variable.camel or (stem[0].islower() and not stem.islower()))
    confusable = {meaning(split(other)) for other in variable.neighbours}
    found: dict[str, float] = {}
    for words, cost in proposals:
        if not words or words == split(name) or len(words) > max(3, len(split(name)) + 1):
            continue
        if len({meaning((word,)) for word in words}) < len(words):
            continue
        if variable.foreign.intersection(words).difference(split(name)):
            continue
        spelled = name[: len(name) - len(stem)] + join(words, camel=camel)
        cost += 0.08 * max(0, len(spelled) - max(len(name), 8) - 4)
        if spelled in variable.taken or meaning(words) in confusable or not spelled.isidentifier():
            continue
        if cost <= costliest and len(spelled) <= max(_LONGEST, len(name)):
            found[spelled] = min(cost, found.get(spelled, cost))
    ranked = sorted(found.items(), key=lambda entry: (entry[1], entry[0]))
    return dict(itertools.islice(ranked, _MOST))
