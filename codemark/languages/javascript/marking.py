"""The half of JavaScript support that only marking needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from codemark.carriers.sites import Style, Unit
from codemark.languages.javascript import checks, hoisting, renaming
from codemark.languages.javascript.forms import RULES
from codemark.languages.javascript.outline import unit_of
from codemark.languages.javascript.survey import JavaScriptSurvey
from codemark.languages.javascript.units import Parsed, parse
from codemark.languages.protocol import Language, Survey
from codemark.naming.variables import Variable


class JavaScriptMarking:
    rules = RULES

    def __init__(self, language: Language, dialect: str) -> None:
        self.language = language
        self._dialect = dialect

    def _parse(self, source: bytes) -> Parsed:
        return parse(source, self._dialect, fragments=False)

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        return checks.syntax_error(source, self._dialect, path.suffix.lower())

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        return checks.interface(self._parse(source))

    def units(self, source: bytes) -> list[Unit]:
        return [unit_of(source, piece) for piece in self._parse(source).pieces]

    def survey(self, root: Path, files: Sequence[Path], parameters: bool) -> Survey:
        return JavaScriptSurvey(root, files)

    def variables(self, text: bytes, style: Style) -> list[Variable]:
        return renaming.variables(self._parse(text), style)

    def with_new_variable(self, text: bytes, name: str, style: Style) -> Iterator[bytes]:
        return hoisting.with_new_variable(self._parse(text), name, style)
