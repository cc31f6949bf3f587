"""Candidates from a name's own words: other spellings and phrasings of the same thing."""

from __future__ import annotations

from collections.abc import Iterator

from codemark.base.identifiers import split
from codemark.languages.naming import lexicon
from codemark.languages.naming.lexicon import Table, Words
from codemark.languages.naming.variables import Variable
from codemark.languages.naming.words import abbreviates, many, one_of, singular

Proposal = tuple[Words, float]
"""A name, and by how many nats it is expected to read worse than the best."""

# These are true only of some values, so the variable's origin has to bear them out.
_ONLY_FOR = {
    "size": ("len", "length"),
    "length": ("len", "length"),
    "position": ("find", "rfind", "index"),
}
_COUNTS = ("num", "n", "nb", "number")
_SHORT_PLURALS = frozenset("args attrs chars cols coords dirs funcs params".split())
_POSITIONS = frozenset("start end stop begin left right mid low high".split())
_OPPOSITES = (
    {"start", "begin", "end", "stop"},
    {"low", "lo", "lower", "high", "hi", "upper"},
    {"left", "lhs", "right", "rhs"},
    {"min", "minimum", "mn", "smallest", "max", "maximum", "mx", "largest"},
    {"first", "second", "last"},
    {"old", "new"},
    {"src", "source", "dst", "dest"},
    {"head", "tail"},
    {"row", "col"},
    {"prev", "cur", "curr", "next"},
)
_ORDERED = (
    {"width", "height"},
    {"key", "name", "value"},
    {"stdin", "stdout", "stderr"},
    {"host", "port"},
    {"user", "username", "password"},
    {"line", "lineno", "column", "colno"},
    {"args", "kwargs"},
    {"before", "after", "prefix", "suffix", "top", "bottom"},
)


def _look_up(table: Table, word: str) -> list[Words]:
    """Entries for a word, or for its singular, in the word's own number."""
    if word in table:
        return table[word]
    stem = singular(word)
    return [found for words in table.get(stem or "", []) if (found := many(words))]


def _context(variable: Variable) -> set[str]:
    phrases = [*variable.labels, *(o.words + o.owner for o in variable.origins)]
    words = {word for phrase in phrases for word in phrase}
    words |= {"iterator"} if "iter" in words else set()
    return words | {stem for word in words if (stem := singular(word))}


def _alternatives(variable: Variable, words: Words, index: int) -> Iterator[Proposal]:
    word, is_last = words[index], index == len(words) - 1 or words[index + 1].isdigit()
    context = _context(variable)
    if word == "mins" or (word == "min" and index):  # As likely minutes as a minimum.
        return
    for long in _look_up(lexicon.LONG_FORMS, word):
        if word not in ("max", "min", "config") or len(words) == 1:
            yield long, 0.0
    for long in _look_up(lexicon.AMBIGUOUS, word):
        if (singular(long[-1]) or long[-1]) in context:
            yield long, 0.0
    if len(words) > 1 and any(word in o.words for o in variable.origins if o.kind == "attribute"):
        return  # It echoes the attribute that it saves.
    for short in _look_up(lexicon.SHORT_FORMS, word):
        if not singular(word) or short[0] in _SHORT_PLURALS:
            yield short, 0.9 if len(words) > 1 else 1.5
    if len(words) == 1:
        yield from ((state, 0.7) for state in lexicon.STATES.get(word, []))
    if not is_last:
        yield from ((other, 0.9) for other in lexicon.MODIFIERS.get(word, []))
        return
    for long, _ in [((word,), 0), *((w, 0) for w in _look_up(lexicon.LONG_FORMS, word)[:1])]:
        if len(long) == 1:
            yield from ((other, 0.6) for other in _look_up(lexicon.SYNONYMS, long[0]))
            required = _ONLY_FOR.get(long[0])
            if required is None or context.intersection(required):
                yield from ((other, 1.0) for other in _look_up(lexicon.HEADS, long[0]))


def _is_paired(variable: Variable, words: Words, index: int) -> bool:
    """Whether another variable is this one's counterpart, so that the word must keep matching."""
    word = words[index]
    for other in map(split, variable.neighbours):
        if len(other) != len(words):
            continue
        differing = [i for i, pair in enumerate(zip(words, other, strict=True)) if len({*pair}) > 1]
        if len(differing) == 1 and differing != [index]:
            return True
        if differing == [index] and any({word, other[index]} <= pair for pair in _OPPOSITES):
            return True
    return False


def respellings(variable: Variable, words: Words) -> Iterator[Proposal]:
    """The name with one word exchanged, or two."""
    options = [
        [] if _is_paired(variable, words, i) else list(_alternatives(variable, words, i))
        for i in range(len(words))
    ]
    for i, first in enumerate(options):
        for word, cost in first:
            yield (*words[:i], *word, *words[i + 1 :]), cost
            for j in range(i + 1, len(words)):
                for second, more in options[j]:
                    yield (
                        (*words[:i], *word, *words[i + 1 : j], *second, *words[j + 1 :]),
                        (cost + more + 0.2),
                    )
    for origin in variable.origins if len(variable.origins) == 1 else ():
        spelled = (
            origin.words[1:] if origin.words[:1] and origin.words[0] in lexicon.GETTERS else ()
        )
        spelled = spelled or (origin.words if origin.kind in ("attribute", "instance") else ())
        if len(words) == 1 and len(words[0]) <= 4 and abbreviates(words[0], spelled):
            yield spelled, 0.0
            yield spelled[-1:], 0.3


def rephrasings(variable: Variable, words: Words) -> Iterator[Proposal]:
    """The same words in another of the patterns that programmers use."""
    if any(_is_paired(variable, words, index) for index in range(len(words))):
        return
    kinds = {origin.kind for origin in variable.origins}
    first, last = words[0], words[-1]
    counted: Words = ()
    if len(words) > 1 and first in _COUNTS:
        counted = one_of(words[2:] if words[1] == "of" else words[1:])
    elif len(words) > 1 and last in ("count", "cnt") and first not in lexicon.MODIFIERS:
        counted = words[:-1] if many(words[:-1]) and len(words) == 2 else ()
    if counted:
        yield (*counted, "count"), 0.2
        yield ("num", *many(counted)), 0.3
        yield ("n", *many(counted)), 1.0
        yield ("number", "of", *many(counted)), 0.9

    for kind in ("list", "set"):
        if kinds == {kind}:
            if len(words) == 1 and (stem := one_of(words)):
                yield (*stem, kind), 1.5
            if len(words) > 1 and last == kind and many(words[:-1]):
                yield many(words[:-1]), 0.3
    if kinds == {"flag"}:
        if len(words) == 1 and first in lexicon.ADJECTIVES:
            yield ("is", first), 0.2
        if len(words) == 2 and first == "is" and last in lexicon.ADJECTIVES:
            yield (last,), 0.9
    if len(words) == 1 and first in ("max", "min", "maximum", "minimum", "largest", "smallest"):
        yield (first, "value"), 0.6
    if len(words) == 1 and len(variable.origins) == 1 and "changed" not in variable.uses:
        _, callee, subject = variable.origins[0]
        done = [lexicon.PARTICIPLES.get(word) for word in callee]
        if [words] in done and len(subject) == 1 and len(subject[0]) > 2:
            if subject[0] not in ("self", "cls", "this", "json", "ast", "yaml", "base", "copy"):
                yield (first, *subject), 0.4
    if len(words) == 1 and "indexed" in variable.uses and first in _POSITIONS:
        for suffix, cost in (("index", 0.4), ("idx", 0.7), ("pos", 0.9)):
            yield (first, suffix), cost


def are_counterparts(first: Words, second: Words) -> bool:
    """Whether two names belong in a known order, as `start` and `end` or `x1` and `x2` do."""
    differing = set(first) ^ set(second)
    is_series = all(len(word) == 1 or word.isdigit() for word in differing)
    return is_series or any(differing <= pair for pair in (*_OPPOSITES, *_ORDERED))
