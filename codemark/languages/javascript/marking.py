"""The half of JavaScript support that only marking needs."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from codemark.languages.dialect import Dialect
from codemark.languages.directives import with_regions
from codemark.languages.edits import Edit, Style, Unit, apply_edits
from codemark.languages.javascript import checks, gaps, hazards, hoisting, renaming
from codemark.languages.javascript.dialect import dialect
from codemark.languages.javascript.forms import FLIPS
from codemark.languages.javascript.outline import unit_of
from codemark.languages.javascript.survey import JavaScriptSurvey
from codemark.languages.markable import Markable, Survey
from codemark.languages.naming.variables import Variable
from codemark.scheme.javascript.parsing import dialect_of
from codemark.scheme.javascript.units import Parsed, parse
from codemark.scheme.sites import Site


class JavaScriptMarking(Markable):
    flips = FLIPS

    @functools.cached_property
    def dialect(self) -> Dialect:
        return dialect(self.suffix)

    def written(self, site: Site, style: Style) -> list[Edit]:
        return hazards.checked(site, style, FLIPS[site.rule])

    def _parse(self, source: bytes) -> Parsed:
        return parse(source, dialect_of(self.suffix), fragments=False)

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        return checks.syntax_error(source, dialect_of(self.suffix), path.suffix.lower())

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        return checks.interface(gaps.readable(source, dialect_of(self.suffix)), parameters)

    def units(self, source: bytes) -> list[Unit]:
        parsed = gaps.readable(source, dialect_of(self.suffix))
        units = [unit_of(source, piece) for piece in parsed.pieces]
        if parsed.document.root.has_error or parsed.document.source != source:
            for index, (unit, piece) in enumerate(zip(units, parsed.pieces, strict=True)):
                alone = self._parse(unit.text(source)).document.root
                if alone.has_error or gaps.touches_an_error(parsed, piece.nodes[0]):
                    units[index] = replace(unit, frozen=unit.frozen or gaps.BEYOND_THE_GRAMMAR)
        return with_regions(units, source, self.reader.scanner)

    def survey(self, root: Path, files: Sequence[Path], parameters: bool) -> Survey:
        return JavaScriptSurvey(root, files, parameters)

    def variables(self, text: bytes, style: Style) -> list[Variable]:
        return self.undisturbing(text, renaming.variables(self._parse(text), style), style)

    def with_new_variable(self, text: bytes, name: str, style: Style) -> Iterator[bytes]:
        for edits in hoisting.with_new_variable(self._parse(text), name, style):
            if not self.disturbs(text, edits, style):
                yield apply_edits(text, edits)
