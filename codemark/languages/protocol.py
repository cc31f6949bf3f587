"""What a language provides: a reader for verifying, and the rest for marking."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from codemark.carriers.scanner import Scanner, Tokens
    from codemark.carriers.sites import Reading, Style, Unit
    from codemark.languages.rules import Rule
    from codemark.naming.variables import Variable


class Language(Protocol):
    """Everything here is part of the scheme: it decides what a carrier is."""

    @property
    def name(self) -> str: ...

    @property
    def scanner(self) -> Scanner: ...

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        """Tokens, form sites and bindings of any UTF-8 text, however broken."""

    def marking(self) -> Markable | None:
        """The marking half, which verifying never loads."""


class Markable(Protocol):
    @property
    def language(self) -> Language: ...

    @property
    def rules(self) -> Sequence[Rule]:
        """The form rules, in the order in which they are settled."""

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        """What the language's real parser has against the file."""

    def units(self, source: bytes) -> list[Unit]:
        """The file's units in order, with those frozen that say so or that it can see must be."""

    def survey(self, root: Path, files: Sequence[Path], parameters: bool) -> Survey:
        """What must be known about the whole project before any of it is changed."""

    def variables(self, text: bytes, style: Style) -> list[Variable]:
        """The variables of one unit that can be renamed without any effect."""

    def with_new_variable(self, text: bytes, name: str, style: Style) -> Iterator[bytes]:
        """Each safe way to hold one of the unit's values in a new variable, the best first."""

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        """What marking must not change, by the words that describe it to the user."""


class Survey(Protocol):
    def style(self, path: Path, source: bytes) -> Style: ...

    def why_frozen(self, path: Path, unit: Unit, text: bytes) -> str | None:
        """Why code elsewhere depends on how this unit is written."""
