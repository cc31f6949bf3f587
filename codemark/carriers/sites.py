"""What a language finds in a document: units, form sites and name bindings."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from tree_sitter import Node

from codemark.carriers import vocabulary
from codemark.carriers.document import Document, add, is_distinctive
from codemark.carriers.table import Channel, digest

_DISTINCTIVE_WORD = 5


class Edit(NamedTuple):
    start: int
    end: int
    text: bytes


def apply_edits(source: bytes, edits: Iterable[Edit]) -> bytes:
    pieces, done = [], 0
    for start, end, text in sorted(edits):
        if start < done:
            raise ValueError("edits overlap")
        pieces += [source[done:start], text]
        done = end
    return b"".join([*pieces, source[done:]])


def replace(node: Node, text: bytes) -> Edit:
    return Edit(node.start_byte, node.end_byte, text)


class Unsafe(Exception):
    """A site cannot be flipped as it is written, or not without doubt. It is left alone."""


@dataclass(frozen=True)
class Style:
    """What a flip must know about the file and the project around its unit."""

    line_length: int = 88
    habits: frozenset[str] = frozenset()
    """Facts that a language gathers for its own rules, such as "no semicolons"."""
    reserved: frozenset[str] = frozenset()
    """Names that a new variable must not take."""
    kept_parameters: frozenset[str] | None = None
    """Parameters that callers may pass by name. None if that must be assumed of them all."""


Flip = Callable[[Style], list[Edit]]


class Site(NamedTuple):
    """A place that can be written in two equivalent ways."""

    rule: str
    context: int
    variant: int
    node: Node
    flip: Flip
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


@dataclass(frozen=True)
class Unit:
    """A piece of a file that is marked, gated and recorded as one."""

    name: str
    start: int
    end: int
    line: int
    frozen: str | None = None
    """Why the unit must stay as it is."""
    before: bytes = b""
    after: bytes = b""
    """What the unit needs around it to parse by itself."""

    def text(self, source: bytes) -> bytes:
        return self.before + source[self.start : self.end] + self.after

    def edit(self, text: bytes) -> Edit:
        """Put a new version of `text` into the file."""
        return Edit(self.start, self.end, text[len(self.before) : len(text) - len(self.after)])
