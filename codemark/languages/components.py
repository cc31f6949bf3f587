"""Vue and Svelte components, whose scripts are marked as JavaScript or TypeScript.

Only functions are units, and only their locals are renamed, so no name that a template can see
ever changes.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from tree_sitter import Node

from codemark.languages import name_of
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Edit, Style, Unit
from codemark.languages.javascript.marking import JavaScriptMarking
from codemark.languages.javascript.survey import JavaScriptSurvey
from codemark.languages.markable import Markable, Survey
from codemark.languages.naming.variables import Variable
from codemark.project.walking import files_under
from codemark.scheme.javascript.reader import JavaScript
from codemark.scheme.reader import Reader
from codemark.scheme.scanner import Scanner, Tokens
from codemark.scheme.sites import Reading, Site

# A script that is indented belongs to the page that the component makes.
_SCRIPT = re.compile(
    rb"""(?ms)<!--.*?-->|^<script\b((?:"[^"]*+"|'[^']*+'|[^>"'])*+)(?<!/)>(.*?)</script"""
)
_LANGUAGE = re.compile(rb"""\b(?:lang|type)=["']?(?:text/)?([\w/+-]+)""")
_SUFFIXES = {
    **dict.fromkeys((b"js", b"javascript", b"module", b"jsx"), ".js"),
    **dict.fromkeys((b"ts", b"typescript"), ".ts"),
    b"tsx": ".tsx",
}
_LABEL = re.compile(rb"/\* (\.js|\.tsx?) \*/\n")
"""What a unit begins with, so that it can be read by itself."""
_COMPILED = re.compile(
    rb"(?<![\w$.])\$(state|derived|props|bindable|effect|inspect|ref|computed)\b"
)
_INK = re.compile(rb"[^\n]")


def _scripts(source: bytes) -> Iterator[tuple[int, int, str]]:
    for found in _SCRIPT.finditer(source):
        if found[2] is not None:
            said = _LANGUAGE.search(re.sub(rb'generics?="[^"]*"', b"", found[1]))
            if suffix := _SUFFIXES.get(said[1] if said else b"js"):
                yield (*found.span(2), suffix)


def _only(source: bytes, scripts: Sequence[tuple[int, int, str]]) -> bytes:
    """The scripts in their places, and white space around them."""
    view = bytearray(_INK.sub(b" ", source))
    for start, end, _ in scripts:
        view[start : end + 1] = source[start:end] + b";"
    return bytes(view)


@functools.lru_cache(maxsize=16)
def _view(source: bytes) -> tuple[bytes, str]:
    """The code in a component or a unit, and the suffix to read it by."""
    if label := _LABEL.match(source):
        return source, label[1].decode()
    scripts = list(_scripts(source))
    if not scripts and not re.search(rb"(?m)^\s*<\w", source):
        return source, ".js"
    return _only(source, scripts), max((suffix for *_, suffix in scripts), default=".js")


@functools.cache
def _marking(suffix: str) -> JavaScriptMarking:
    return JavaScriptMarking(JavaScript(suffix), suffix)


class _Scanner(Scanner):
    def __init__(self) -> None:
        vars(self).update(vars(JavaScript.scanner))

    def split(self, source: bytes) -> list[bytes]:
        return super().split(_view(source)[0])


class _Reader:
    name, rules, scanner = JavaScript.name, JavaScript.rules, _Scanner()

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        code, suffix = _view(source)
        return _marking(suffix).reader.read(code)


class _Survey(JavaScriptSurvey):
    def style(self, path: Path, source: bytes) -> Style:
        if name_of(path) == "javascript":
            return super().style(path, source)
        code, suffix = _view(source)
        return super().style(path.with_suffix(suffix), re.sub(rb"(?m)^ +$", b"", code))


class ComponentMarking(Markable):
    flips = JavaScriptMarking.flips
    alternative_rules = JavaScriptMarking.alternative_rules

    def __init__(self, reader: Reader, suffix: str) -> None:
        """The verifier cuts the scripts out and reads them so, whatever the suffix's own reader."""
        super().__init__(_Reader(), suffix)

    @functools.cached_property
    def dialect(self) -> Dialect:
        def parse(source: bytes) -> Node:
            code, suffix = _view(source)
            return _marking(suffix).dialect.parse(code)

        return replace(_marking(".js").dialect, parse=parse)

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        errors = (
            _marking(one[2]).syntax_error(_only(source, [one]), path.with_suffix(".mjs"))
            for one in _scripts(source)
        )
        return next(filter(None, errors), None)

    def units(self, source: bytes) -> list[Unit]:
        units = []
        for script in _scripts(source):
            label = b"/* %s */\n" % script[2].encode()
            for unit in _marking(script[2]).units(_only(source, [script])):
                frozen = unit.frozen
                if _COMPILED.search(source, unit.start, unit.end):
                    frozen = frozen or "the component's compiler rewrites part of it"
                if unit.start < script[0] or unit.end > script[1]:
                    frozen = frozen or "it shares a line with the script's tag"
                units.append(replace(unit, frozen=frozen, before=label + unit.before))
        return units

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        code, suffix = _view(source)
        markup = _SCRIPT.sub(lambda found: found[1] or found[0][:7], source)
        own = _marking(suffix).interface(code, parameters)
        return {**own, "template": b"" if _LABEL.match(source) else markup}

    def survey(self, root: Path, files: Sequence[Path], parameters: bool) -> Survey:
        """A component follows the habits of the project's modules, and is tested by them."""
        modules = [path for path in files_under(root, root) if name_of(path) == "javascript"]
        return _Survey(root, modules, parameters)

    def written(self, site: Site, style: Style) -> list[Edit]:
        return _marking(".js").written(site, style)

    def variables(self, text: bytes, style: Style) -> list[Variable]:
        """In Svelte, `$name` reads the store `name`."""
        stores = {name.decode() for name in re.findall(rb"(?<![\w$])\$(\w+)", text)}
        style = replace(style, reserved=style.reserved | stores)
        return [v for v in _marking(_view(text)[1]).variables(text, style) if v.name not in stores]

    def with_new_variable(self, text: bytes, name: str, style: Style) -> Iterator[bytes]:
        return _marking(_view(text)[1]).with_new_variable(text, name, style)
