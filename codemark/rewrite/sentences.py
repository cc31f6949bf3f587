"""Split a paragraph, and keep a reworded sentence to the facts of its original.

Embeddings measure the topic. They hardly notice a lost clause, an added one, or a negation.
"""

from __future__ import annotations

import re
from collections import Counter

from codemark.languages.prose import protected

_WORDS_PER_NEW_ONE = 7
_LENGTH_RATIO = 1.3
_BOUNDARY = re.compile(r"(?<=[.!?])(?<!\be\.g\.)(?<!\bi\.e\.)(?<!\b[A-Z]\.) (?=[A-Z])")
_WORD = re.compile(r"\w+(?:['’]\w+)?")
_GRAMMAR = frozenset(
    """a an the this that these those it its it's they them their there which who is are be been
    being was were has have had do does will of to in into on at by for from with within as and
    such also then one""".split()
)
_DECISIVE = re.compile(
    r"""\b(?:not|no|never|none|nor|cannot|without|unless|except|instead|but|or|only|all|any|some
    |most|both|always|often|usually|typically|generally|sometimes|must|should|may|might|can|could
    |because|before|after|first|last|left|right|more|less|above|below|true|false|same)\b|n['’]t\b""",
    re.IGNORECASE | re.VERBOSE,
)


def sentences(paragraph: str) -> list[str]:
    """A full stop inside a link, a quotation or a piece of code ends nothing."""
    found: list[str] = []
    spans = protected(paragraph)
    for piece in _BOUNDARY.split(paragraph):
        if found and any(f"{found[-1][-2:]} {piece[:2]}" in span for span in spans):
            found[-1] += f" {piece}"
        else:
            found.append(piece)
    return found


def _stems(text: str) -> Counter[str]:
    words = (word for word in _WORD.findall(text.lower()) if word not in _GRAMMAR)
    return Counter(re.sub(r"(?<=...)(?:ing|e?d|e?s|e|ly)$", "", word)[:6] for word in words)


def _decisive(text: str) -> Counter[str]:
    return Counter(_DECISIVE.findall(text.lower()))


class Sentence:
    def __init__(self, text: str) -> None:
        self.text = text
        self._stems = _stems(text)
        self._decisive = _decisive(text)
        self._allowance = 1 + len(text.split()) // _WORDS_PER_NEW_ONE

    def _repeats(self, new: Counter[str]) -> bool:
        return any(count > 1 or stem in self._stems for stem, count in new.items())

    def objection(self, reply: str) -> str | None:
        new, lost = _stems(reply) - self._stems, self._stems - _stems(reply)
        if protected(reply) != protected(self.text):
            return "it changes code, a quotation, a link, a number or markup"
        if _decisive(reply) != self._decisive:
            return "it adds or drops a word such as not, only or must"
        if new.total() > self._allowance or self._repeats(new):
            return "it says something new"
        if not -1 <= new.total() - lost.total() <= 2:
            return "it leaves something out, or adds something"
        if not 1 / _LENGTH_RATIO <= len(reply) / len(self.text) <= _LENGTH_RATIO:
            return "its length is too different"
        ends_alike = reply[-1] == self.text[-1] and reply[0].isupper() >= self.text[0].isupper()
        return None if ends_alike else "it does not begin and end as the original does"

    def permits(self, text: str, ended: bool) -> bool:
        """Whether the text can still become a faithful rewording or, once `ended`, is one."""
        if ended or "\n" in text:
            return bool(text.strip()) and self.objection(text.strip()) is None
        new = _stems(text) - self._stems
        if (last := re.search(r"\w+$", text)) and any(
            stem.startswith(last[0].lower()[:6])
            for stem in self._stems - _stems(text[: last.start()])
        ):
            text = text[: last.start()]  # It may be the beginning of one of the original's words.
            new = _stems(text) - self._stems
        return (
            new.total() <= self._allowance
            and not self._repeats(new)
            and _decisive(text) <= self._decisive
        )
