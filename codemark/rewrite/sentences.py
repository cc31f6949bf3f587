"""Split a paragraph, and keep a reworded sentence to the facts of its original.

Embeddings measure the topic. They hardly notice a lost clause, an added one, or a negation.
"""

from __future__ import annotations

import re
from collections import Counter

from codemark.languages.prose import protected

_LENGTH_RATIO = 1.4
_BOUNDARY = re.compile(r"(?<=[.!?])(?<!\be\.g\.)(?<!\bi\.e\.)(?<!\b[A-Z]\.) (?=[A-Z])")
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


def objection(original: str, reply: str) -> str | None:
    if protected(reply) != protected(original):
        return "it changes code, a quotation, a link, a number or markup"
    if Counter(_DECISIVE.findall(reply.lower())) != Counter(_DECISIVE.findall(original.lower())):
        return "it adds or drops a word such as not, only or must"
    if not 1 / _LENGTH_RATIO <= len(reply) / len(original) <= _LENGTH_RATIO:
        return "its length is too different"
    ends_alike = reply[-1] == original[-1] and reply[0].isupper() >= original[0].isupper()
    return None if ends_alike else "it does not begin and end as the original does"
