"""Edits to text, and what making one must know: its unit, and the style around it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from tree_sitter import Node

from codemark.scheme.sites import Site

ONE_OF_MANY = "a module among others"
"""A habit. Such a file shares its project's evidence, so no name is made wordier for its sake."""
DENSE = "the profile is dense"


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
    avoided: frozenset[tuple[str, int]] = frozenset()
    """Each rule and variant that the settings of the project's own tools speak against."""


class Felt(IntEnum):
    """What an edit costs a reader."""

    NOT = 0
    LITTLE = 1
    MUCH = 2
    """Reviewers refuse it."""


@dataclass(frozen=True)
class Flip:
    """Writes the other variant of one rule's sites, or raises Unsafe."""

    write: Callable[..., list[Edit]]
    """Takes the site's function and node, the style, and then the site's parts."""
    cost: float
    """How intrusive that is, in nats. It is done only if 2κ exceeds this."""
    felt: tuple[Felt, Felt] | Callable[[Site], Felt] = (Felt.NOT, Felt.NOT)
    """On arriving at variant 0 and at variant 1, or on flipping a given site."""

    def __call__(self, site: Site, style: Style) -> list[Edit]:
        return self.write(site.function, site.node, style, *site.parts)

    def felt_at(self, site: Site) -> Felt:
        return self.felt(site) if callable(self.felt) else self.felt[1 - site.variant]


class Alternative(NamedTuple):
    """A place that scheme 1 cannot see, and that reads as well in either of two ways.

    It must be found in both, with the same context. Places that share one are written alike.
    """

    rule: str
    context: int
    variant: int
    edits: list[Edit]
    """They give it the other variant."""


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
