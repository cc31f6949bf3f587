"""Markdown, reStructuredText and plain text: marked on request, a paragraph at a time."""

from __future__ import annotations

from codemark.languages.generic import PROSE, Tokenised
from codemark.languages.protocol import Language, Markable


class Prose(Tokenised):
    def marking(self) -> Markable:
        from codemark.languages.prose.paragraphs import Paragraphs

        return Paragraphs(self)


def language(suffix: str) -> Language:
    return Prose("prose", PROSE.scanner)
