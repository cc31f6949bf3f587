"""What a language provides for marking. The defaults are those of one that is only rewritten."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from codemark.base.textfile import decode_any
from codemark.languages import BY_SUFFIX, directives
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Alternative, Edit, Felt, Flip, Style, Unit, Unsafe
from codemark.languages.naming.variables import Variable
from codemark.scheme.reader import Reader
from codemark.scheme.sites import Site


def read_source(path: Path, largest: float = float("inf")) -> bytes:
    """A file of the project as UTF-8. Empty if it is missing, unreadable or too large."""
    with contextlib.suppress(OSError):
        if path.is_file() and path.stat().st_size <= largest:
            return decode_any(path.read_bytes()).encode("utf-8", "replace")
    return b""


class Variation(NamedTuple):
    """Another way to write one place, in a language that scheme 1 reads through `tokens` alone."""

    rule: str
    variant: int | None
    """That of the text. None if the two ways are alike, so that no habit can prefer one."""
    felt: Felt
    edits: list[Edit]


class Survey:
    """What must be known about the whole project before any of it is changed."""

    def style(self, path: Path, source: bytes) -> Style:
        return Style()

    def why_frozen(self, path: Path, unit: Unit, text: bytes) -> str | None:
        """Why code elsewhere depends on how this unit is written."""
        return None


class Markable(ABC):
    flips: Mapping[str, Flip] = MappingProxyType({})
    """One for each of the reader's rules."""
    alternative_rules: tuple[str, ...] = ()
    variation_rules: tuple[str, ...] = ()

    def __init__(self, reader: Reader, suffix: str) -> None:
        self.reader = reader
        self.suffix = suffix

    @property
    def name(self) -> str:
        """Files of one name share their survey and their habits. Several may share a reader."""
        return BY_SUFFIX[self.suffix].name

    @property
    def dialect(self) -> Dialect:
        """For rewrite mode. Prose has none."""
        raise NotImplementedError

    @property
    def is_guided(self) -> bool:
        return bool(self.flips) or self.is_steered

    @property
    def is_steered(self) -> bool:
        """Whether its edits are picked for what they do to the `tokens` channel."""
        return bool(self.variation_rules)

    @abstractmethod
    def syntax_error(self, source: bytes, path: Path) -> str | None:
        """What the language's real parser has against the file."""

    def compiler_error(self, source: bytes, path: Path) -> str | None:
        """A stricter and slower check, for what a model has written."""
        return None

    @abstractmethod
    def units(self, source: bytes) -> list[Unit]:
        """The file's units in order, with those frozen that say so or that it can see must be."""

    @abstractmethod
    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        """What marking must not change, by the words that describe it to the user."""

    def survey(self, root: Path, files: Sequence[Path], parameters: bool) -> Survey:
        return Survey()

    def disturbs(self, text: bytes, edits: Sequence[Edit], style: Style) -> bool:
        """Whether one change to a unit alters what a comment such as `noqa` or `fmt: off` covers.

        A region that begins above the unit is for `units` to see: `directives.with_regions`.
        """
        return directives.disturbs(text, edits, self.reader.scanner, style.line_length)

    def undisturbing(self, text: bytes, variables: list[Variable], style: Style) -> list[Variable]:
        """Those of the variables whose names no directive depends on."""
        return [v for v in variables if not self.disturbs(text, v.renamed("_0"), style)]

    def flip(self, site: Site, style: Style) -> list[Edit]:
        """The edits that give the site its other variant. Raises Unsafe."""
        edits = self.written(site, style)
        if self.disturbs(site.function.document.source, edits, style):
            raise Unsafe
        return edits

    def written(self, site: Site, style: Style) -> list[Edit]:
        """The same, before directives are considered."""
        return self.flips[site.rule](site, style)

    def variables(self, text: bytes, style: Style) -> list[Variable]:
        """The variables of one unit that can be renamed without any effect."""
        return []

    def further_names(self, variable: Variable) -> dict[str, float]:
        """Beyond the lexicon's: names that lose none of its meaning, and their costs in nats."""
        return {}

    def declared(self, text: bytes, style: Style) -> set[str]:
        """The names of all its variables. Only a steered language is asked."""
        return set()

    def alternatives(self, text: bytes, style: Style) -> Iterator[Alternative]:
        """The places in one unit that only the registry knows of, other than blank lines."""
        return iter(())

    def variations(self, text: bytes, style: Style) -> Iterator[Variation]:
        """Those of one unit, each safe whichever of the others are made."""
        return iter(())

    def with_new_variable(self, text: bytes, name: str, style: Style) -> Iterator[bytes]:
        """Each safe way to hold one of the unit's values in a new variable, the best first."""
        return iter(())
