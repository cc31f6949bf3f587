"""The candidates that say what the present name does, and no more unless it says nothing."""

from __future__ import annotations

from codemark.base.identifiers import split
from codemark.languages.naming import lexicon
from codemark.languages.naming.lexicon import Words
from codemark.languages.naming.words import meaning, singular

_ALIKE = (
    frozenset("e ex exc err error exception".split()),
    frozenset("n nb num number count cnt".split()),
)
_TELLING = frozenset("answer data output result results value".split())
"""Vague as they are, another name would say something else."""
_STILTED = frozenset(
    """accumulated configuration configurations current handle held outcome output reason return
    running""".split()
)


def _spellings(word: str) -> set[str]:
    stem = singular(word) or word
    if stem in lexicon.DOUBTFUL:
        return {stem}
    alike = (other for group in _ALIKE if stem in group for other in group)
    longer = (*lexicon.LONG_FORMS.get(stem, [])[:2], *lexicon.AMBIGUOUS.get(stem, []))
    return {meaning((other,)) for other in (stem, *alike)} | set(map(meaning, longer))


def _says(words: Words, word: str) -> bool:
    stems = [singular(one) or one for one in words]
    return not _spellings(word).isdisjoint(
        [*stems, meaning(tuple(stems)), *(meaning((s,)) for s in stems)]
    )


def _is_padded(before: Words, after: Words) -> bool:
    """`compiled_pattern` and `config_element` are longer, and say nothing new."""
    added = set(after).difference(before)
    is_generic = any((singular(word) or word,) in lexicon.ROLES["item"] for word in added)
    return len(after) > 1 and (is_generic or any(word.endswith("ed") for word in added))


def is_faithful(old: str, new: str) -> bool:
    before, after = split(old), split(new)
    if _STILTED.intersection(after).difference(before) or _is_padded(before, after):
        return False
    if len(before) == 1 and before[0] not in _TELLING:
        is_placeholder = len(before[0]) == 1 or before[0] in lexicon.VAGUE
        if is_placeholder and len(new) > len(old):
            return True
    if "".join(before) == "".join(after):
        return True
    before, after = (tuple(w for w in own if w not in ("is", "of")) for own in (before, after))
    is_as_short = len(after) <= len(before) or meaning(after) == meaning(before)
    stems, new_stems = ({singular(word) or word for word in own} for own in (before, after))
    is_one_change = len(stems - new_stems) <= 1
    return is_as_short and is_one_change and all(_says(after, word) for word in before)
