"""What a language finds in a document: form sites and name bindings."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tree_sitter import Node

from codemark.scheme import vocabulary
from codemark.scheme.document import Document, add, is_distinctive
from codemark.scheme.table import Channel, digest

_DISTINCTIVE_WORD = 5


class Site(NamedTuple):
    """A place that can be written in two equivalent ways."""

    rule: str
    context: int
    variant: int
    node: Node
    function: Function
    parts: tuple[Any, ...]
    """What the rule found there, for whoever writes the other variant."""
    share: float
    """How many of the rule's sites are in this variant, in code that nobody has marked."""


class Binding(NamedTuple):
    """The first place where a variable gets its value."""

    name: str
    channel: Channel
    context: int
    echo: str
    """The folded name that the value suggests, as `lines` does in `for line in lines`."""
    node: Node

    def carrier(self, name: str) -> tuple[int, int] | None:
        """The digest and variant of the carrier that this binding makes under `name`.

        An echo of the value makes none: convention dictates it, so it would only add noise.
        """
        if (chosen := vocabulary.choice(name)) is None:
            return None
        folded = name.replace("_", "").lower()
        if self.echo.endswith((folded, folded + "s", folded + "es", folded[:-1] + "ies")):
            return None
        return digest(self.channel.value, self.context, chosen[0]), chosen[1]


@dataclass
class Function:
    """One function's body, or loose statements that stand for one in a fragment."""

    document: Document
    node: Node | None
    start: int
    end: int

    @functools.cached_property
    def salt(self) -> int:
        return self.document.strongest_anchor(self.start, self.end)

    def context(self, label: str, anchors: int, *around: Node) -> int:
        """A context from as little text as tells this place apart, since edits destroy it.

        If the anchors say too little, the strongest from the first to the last of `around` helps.
        """
        if around and not is_distinctive(anchors):
            span = around[0].start_byte, around[-1].end_byte
            anchors = add(anchors, nearby := self.document.strongest_anchor(*span))
            if is_distinctive(nearby, _DISTINCTIVE_WORD):
                return digest(label, anchors, 0)
        return digest(label, anchors, 0 if is_distinctive(anchors) else self.salt)


@dataclass
class Reading:
    """The carriers of one unit: an outermost function, with those nested in it."""

    start: int
    end: int
    sites: list[Site] = field(default_factory=list)
    bindings: list[Binding] = field(default_factory=list)
