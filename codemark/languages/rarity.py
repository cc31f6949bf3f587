"""Leave a form in its rarer variant, unless the file needs the evidence.

Few people write `msg = "..."` before a `raise`, or put the negative case first. Where that
stands, either its author meant it or an earlier key chose it. Not undoing it respects the one,
and keeps half of the other's mark through a second marking.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from codemark.carriers.sites import Edit, Style, Unsafe
from codemark.languages.rules import Form, Rule

NEEDS_EVIDENCE = "needs evidence"
"""The habit of a file that is too weak to be choosy."""


def keeping_rare(rule: Rule, rare: bool = True) -> Rule:
    """The same sites, of which those in the `rare` variant flip only in a weak file."""

    def find(*place: Any) -> Form | None:
        form = rule.find(*place)
        if form is None or form.variant != rare:
            return form

        def flip(style: Style) -> list[Edit]:
            if NEEDS_EVIDENCE not in style.habits:
                raise Unsafe
            return form.flip(style)

        return form._replace(flip=flip)

    return replace(rule, find=find)
