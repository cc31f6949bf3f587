"""What marking must know about a Python project as a whole."""

from __future__ import annotations

import builtins
import functools
import keyword
import re
from collections.abc import Sequence
from pathlib import Path

from codemark.languages.edits import ONE_OF_MANY, Style, Unit
from codemark.languages.layout import columns
from codemark.languages.markable import Survey, read_source
from codemark.languages.python import queries
from codemark.languages.python.arguments import Callees
from codemark.languages.python.compiling import Compiled
from codemark.languages.python.equality import has_odd_inequality, tests_that_see_order
from codemark.languages.python.habits import (
    CAMEL_CASE,
    CUSTOM_INEQUALITY,
    FINALISERS,
    OLD_PYTHON,
    REBOUND_BUILTINS,
    STOPS_UNSEEN,
    evaluates,
    gives_no_value,
    may_be_no_class,
    read_by_name,
    sees_order,
)
from codemark.languages.python.introspection import Introspection
from codemark.languages.python.own_names import BUILTINS, aliases_in, reads_own_names
from codemark.languages.python.rebinding import exports_a_builtin, rebinds_a_builtin
from codemark.languages.python.surprises import doubtful_classes, has_finalisers, may_stop_unseen
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.trees import descendants, spelling

_RESERVED = frozenset(dir(builtins)) | {*keyword.kwlist, "self", "cls", "copyright", "license"}
_OLD_PYTHON = re.compile(
    rb"(?m)(requires-python|python_requires|^python(_version)?)\W+(2\.\d|3\.[0-7]\b)"
    rb"|target-version\W+py3[3-7]\b"
)
_READS_ITSELF = re.compile(rb"open\(__file__|\(__file__\)\.(?:read_|open)|getlines?\(__file__")
_PATCHES_A_BUILTIN = re.compile(rb"builtins\.(?:len|ord|isinstance) *=(?!=)|setattr\(builtins")
_GIVES_NO_VALUE = re.compile(
    rb"""def (\w+)\([^()]*(?:\([^()]*\)[^()]*)*\) -> ['"\w.]*\b(?:None|NoReturn|Never)['"]?:"""
)
_SETTINGS = (
    "pyproject.toml",
    "ruff.toml",
    ".ruff.toml",
    "setup.cfg",
    "tox.ini",
    ".flake8",
    "setup.py",
)


class PythonSurvey(Survey):
    def __init__(self, root: Path, files: Sequence[Path], parameters: bool) -> None:
        self._parameters = parameters
        self._sources = {path: read_source(path) for path in files}
        self._exposed = Introspection(self._sources).exposed
        everything = self._sources.values()
        self._aliases = frozenset(name for source in everything for name in aliases_in(source))
        self._habits = set(map(sees_order, tests_that_see_order(everything)))
        valueless = (name for source in everything for name in _GIVES_NO_VALUE.findall(source))
        self._habits.update(gives_no_value(name.decode()) for name in valueless)
        if any(map(has_finalisers, everything)):
            self._habits.add(FINALISERS)
        if has_odd_inequality(everything):
            self._habits.add(CUSTOM_INEQUALITY)
        if any(map(may_stop_unseen, everything)):
            self._habits.add(STOPS_UNSEEN)
        if any(map(_PATCHES_A_BUILTIN.search, everything)):
            self._habits.add(REBOUND_BUILTINS)
        self._habits.update(map(may_be_no_class, doubtful_classes(everything)))
        self._compiled = Compiled(self._sources).functions
        self._evaluators = queries.evaluators(everything)
        self._habits.update(map(evaluates, self._evaluators))
        self._habits.update(map(read_by_name, queries.names_after_at(everything)))
        self._read_themselves = {
            p for p, text in self._sources.items() if _READS_ITSELF.search(text)
        }
        packages = {part for path in files for part in path.relative_to(root).with_suffix("").parts}
        self._callees = Callees(everything, packages)
        settings = b"\n".join(read_source(root / name) for name in _SETTINGS)
        if _OLD_PYTHON.search(settings):
            self._habits.add(OLD_PYTHON)
        stated = re.search(rb"(?m)^\s*(?:max[-_])?line[-_]length\s*=\s*(\d+)", settings)
        formatted = re.search(rb"(?m)^\[tool\.(black|ruff)", settings)
        self._line_length = int(stated[1]) if stated else 88 if formatted else None

    @functools.cached_property
    def keywords(self) -> frozenset[str]:
        """Every word that the project passes as a keyword, or could through a string."""
        pattern = re.compile(rb"""[(,]\s*(\w+)\s*=(?!=)|['"](\w+)['"]""")
        found = (pair for source in self._sources.values() for pair in pattern.findall(source))
        return frozenset((passed or quoted).decode() for passed, quoted in found)

    @functools.cached_property
    def _exports_a_builtin(self) -> bool:
        return any(map(exports_a_builtin, self._sources.values()))

    def style(self, path: Path, source: bytes) -> Style:
        habits = {*self._habits, *self._callees.habits(source)}
        root = parse_tree(source).root_node
        if rebinds_a_builtin(source, root) or (b"import *" in source and self._exports_a_builtin):
            habits.add(REBOUND_BUILTINS)
        if path.with_name("__init__.py") in self._sources:
            habits.add(ONE_OF_MANY)
        camel = len(re.findall(rb"(?m)^[ \t]+[a-z]+[A-Z]\w* = ", source))
        if camel > len(re.findall(rb"(?m)^[ \t]+[a-z]+_\w+ = ", source)):
            habits.add(CAMEL_CASE)
        outside = ("function_definition", "class_definition", "call", "attribute")
        reserved = set(_RESERVED)
        for node in descendants(root, outside):
            name = node.child_by_field_name("name") if node.type in outside else node
            if name is not None and name.type == "identifier":
                reserved.add(spelling(name))
        kept = self.keywords if self._parameters else None
        return Style(self._limit(source), frozenset(habits), frozenset(reserved), kept)

    def _limit(self, source: bytes) -> int:
        if self._line_length:
            return self._line_length
        widths = sorted(map(columns, source.split(b"\n")))
        usual = widths[len(widths) * 99 // 100]
        narrow = len(widths) > 100 and usual <= 79
        return 79 if narrow else next((limit for limit in (88, 100) if usual <= limit), 120)

    def why_frozen(self, path: Path, unit: Unit, text: bytes) -> str | None:
        place = path, unit.name.rpartition(".")[2]
        if reader := self._exposed.get(place):
            return f"{reader} may read its variables by name"
        if place in self._compiled:
            return "a library compiles or inspects its source"
        if path in self._read_themselves:
            return "the file reads its own source"
        words = {word.decode() for word in re.findall(rb"\w+", text)}
        if words & (BUILTINS | self._aliases):
            if builtin := reads_own_names(parse_tree(text).root_node, self._aliases):
                return f"it reads its variables by name, through {builtin}"
        if words & self._evaluators:
            if queries.evaluated_words(parse_tree(text).root_node, self._evaluators) is None:
                return "a query that is made at run time may read its variables by name"
        return None
