"""What marking must know about a JavaScript project as a whole, and about each file's manner."""

from __future__ import annotations

import functools
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from codemark.languages.edits import ONE_OF_MANY, Style, Unit
from codemark.languages.javascript import declared, gaps, habits
from codemark.languages.javascript.exposure import Exposure, reads_engine_messages
from codemark.languages.javascript.visibility import Visibility, is_module
from codemark.languages.layout import columns
from codemark.languages.markable import Survey, read_source
from codemark.scheme.javascript.lexer import GLOBALS, KEYWORDS
from codemark.scheme.javascript.parsing import JAVASCRIPT, dialect_of, parse_tree
from codemark.scheme.javascript.reader import read_units
from codemark.scheme.javascript.syntax import CLASSES, FUNCTIONS
from codemark.scheme.javascript.units import parse, unit_nodes
from codemark.scheme.trees import descendants, spelling

_RESERVED = frozenset(word.decode() for word in KEYWORDS | GLOBALS) | frozenset(
    """if else return continue const let var enum implements interface package private protected
    public static eval of get set as any type char final int long short byte float double boolean
    native goto abstract volatile transient synchronized throws global globalThis window document
    self process module exports require event location history screen top parent""".split()
)
_SETTINGS = (".prettierrc*", "prettier.config.*", "biome.json*", ".editorconfig", "package.json")
_LINTERS = (".eslintrc*", "eslint.config.*", "biome.json*", ".oxlintrc*", "tslint.json")
# Variants that some popular lint rule forbids.
_OFTEN_FORBIDDEN = (
    ("else-after-exit", True),
    ("else-if-after-exit", True),
    ("compound-assignment", True),
    ("guard-clause", True),
    ("arrow-body", True),
    ("arrow-body", False),
)
_RELATIVE_IMPORT = re.compile(rb"""(?:require\(|from )['"](\.[^'"\n]*?)(?:\.[cm]?[jt]sx?)?['"]""")
_CONVERTS = re.compile(
    rb"toPrimitive|(?<![\w$.])(?:valueOf|toString)['\"]? *[(:]"
    rb"|\.(?:valueOf|toString) *=(?!=)|new Proxy"
)
_LARGEST = 1 << 20
_NOT_OWN = {"dist", "build", "vendor", "third_party", "coverage"}


def _settings(root: Path, patterns: Sequence[str]) -> list[Path]:
    return [path for pattern in patterns for path in sorted(root.glob(pattern))]


def _manner(source: bytes) -> set[str]:
    def count(pattern: bytes) -> int:
        return len(re.findall(pattern, source, re.MULTILINE))

    simple = rb"^[ \t]*+(?:return|const|let|var|throw)\b.*"
    usual = {
        habits.NO_SEMICOLONS: count(simple + rb"[\w)\]'\"`]$") > count(simple + b";$"),
        habits.NO_BRACES: count(rb"^[ \t]*+if ?\(.*\) (?:return|throw|continue)\b")
        > count(rb"^[ \t]*+if ?\(.*\) ?\{\n.*\n[ \t]*\}$"),
        habits.BRACE_BELOW: count(rb"\)\n[ \t]*+\{$") > count(rb"\) ?\{$"),
        habits.ELSE_BELOW: count(rb"\}\n[ \t]*+else\b") > count(rb"\} ?else\b"),
        habits.TIGHT_IF: count(rb"\b(?:if|for)\(") > count(rb"\b(?:if|for) \("),
        habits.ONLY_VAR: count(rb"\bvar ") and not count(rb"(?:^|[;({])[ \t]*+(?:let|const) "),
        habits.SNAKE_CASE: count(rb"\b(?:let|const|var) [a-z]+_[a-z]")
        > count(rb"\b(?:let|const|var) [a-z]+[A-Z]"),
        habits.TYPE_CHECKED: b"@ts-check" in source,
    }
    opened = re.findall(rb"(?m)^([ \t]*+)\S.*\{\n+\1([ \t]++)[^\s*]", source)
    steps = Counter(step for _, step in opened).most_common(1)
    return {habit for habit, holds in usual.items() if holds} | {
        habits.INDENT + step.decode() for step, _ in steps
    }


def _outer_names(source: bytes, dialect: str) -> tuple[set[str], set[str]]:
    """The names used outside all units, and the functions that have overloads."""
    root = parse_tree(source, dialect)
    names, overloaded = set(), set()
    inside = {
        node
        for unit in unit_nodes(root)
        for node in descendants(unit, FUNCTIONS)
        if node.type in FUNCTIONS
    }
    pending = [root]
    while pending:
        node = pending.pop()
        own = node.child_by_field_name("name")
        if node.type in ("function_signature", "method_signature") and own:
            if node.parent is not None and node.parent.type not in (
                "interface_body",
                "object_type",
            ):
                overloaded.add(spelling(own))
        elif node in inside or node.type in CLASSES:
            names.update([spelling(own)] if own and node.type != "method_definition" else [])
        elif node.type in ("identifier", "shorthand_property_identifier_pattern"):
            names.add(spelling(node))
        if node not in inside and not node.type.endswith(("signature", "_type", "annotation")):
            pending += node.named_children
    return names, overloaded


class JavaScriptSurvey(Survey):
    def __init__(self, root: Path, files: Sequence[Path], parameters: bool) -> None:
        self._parameters = parameters
        self._root = root
        own = [p for p in files if not _NOT_OWN.intersection(p.relative_to(root).parts[:-1])]
        self._sources = {
            path: read_source(path, _LARGEST) for path in own if ".min." not in path.name
        }
        self._exposure = Exposure(self._sources)
        self._imported = {
            Path(os.path.normpath(path.parent / os.fsdecode(name)))
            for path, source in self._sources.items()
            if re.search(rb"\bexports?\b", source)
            for name in _RELATIVE_IMPORT.findall(source)
        }
        found = _settings(root, (*_SETTINGS, *_LINTERS))
        settings = b"\n".join(map(read_source, found))
        stated = re.search(rb"(?:printWidth|lineWidth)\W+(\d+)", settings) or re.search(
            rb"(?:max_line_length\W+|max-len\W+(?:error|warn|[12])\W+(?:code\W+)?)(\d+)", settings
        )
        formatted = b'"prettier"' in settings or any("prettier" in path.name for path in found)
        self._line_length = int(stated[1]) if stated else 80 if formatted else None
        self._linted = bool(_settings(root, _LINTERS)) or bool(
            re.search(rb'"(?:eslintConfig|xo|standard)"\s*:', settings)
        )
        compiler = b"".join(map(read_source, _settings(root, ("[tj]sconfig.json",))))
        self._checked = re.search(rb'"checkJs"\s*:\s*true', compiler) is not None

    @functools.cached_property
    def _habits(self) -> set[str]:
        unseen = set(_OFTEN_FORBIDDEN if self._linted else ())
        for path, source in list(self._sources.items())[:100]:
            for reading in read_units(parse(source, dialect_of(path.suffix))) if unseen else ():
                unseen -= {(site.rule, bool(site.variant)) for site in reading.sites}
        shunned = {habits.shunned(*variant) for variant in unseen}
        facts = {
            habits.TYPE_CHECKED: self._checked,
            habits.ANY_PARAMETER: self._parameters,
            habits.CONVERTS: any(map(_CONVERTS.search, self._sources.values())),
        }
        typed = [
            source
            for path, source in self._sources.items()
            if self._checked or dialect_of(path.suffix) != JAVASCRIPT or b"@ts-check" in source
        ]
        return shunned.union(declared.survey(typed), (fact for fact in facts if facts[fact]))

    def _is_in_a_package_of_modules(self, path: Path) -> bool:
        folders = (folder for folder in path.parents if folder.is_relative_to(self._root))
        manifest = next(filter(None, (read_source(f / "package.json") for f in folders)), b"")
        return re.search(rb'"type"\s*:\s*"(?:module|commonjs)"', manifest) is not None

    def _hidden(self, path: Path, source: bytes) -> set[str]:
        dialect = dialect_of(path.suffix)
        root = gaps.readable(source, dialect).document.root
        private = is_module(root, source, typed=dialect != JAVASCRIPT)
        private |= path.suffix.lower() in (".mjs", ".cjs", ".mts", ".cts")
        private |= dialect == JAVASCRIPT and self._is_in_a_package_of_modules(path)
        names = Visibility(root, lambda _: private).hidden_names()
        found = {habits.hidden(name.decode()) for name in names}
        if not private and dialect == JAVASCRIPT:
            called = Visibility(root, lambda _: True).hidden_names()
            found |= {habits.only_called(name.decode()) for name in called}
        return found

    def style(self, path: Path, source: bytes) -> Style:
        found = self._habits | _manner(source) | self._hidden(path, source)
        if re.search(
            rb"\b(?:let|const|var|class|function|import|as) +Math\b|[(,] *Math *[,)] *[{=]"
            rb"|\bMath(?:\.\w+)? *=(?!=)",
            source,
        ):
            found.add(habits.REBOUND_GLOBALS)
        if reads_engine_messages(source):
            found.add(habits.READS_MESSAGES)
        if _RELATIVE_IMPORT.search(source) or path.with_suffix("") in self._imported:
            found.add(ONE_OF_MANY)
        names, overloaded = _outer_names(source, dialect_of(path.suffix))
        kept = None if self._exposure.injects else frozenset(overloaded)
        return Style(self._limit(source), frozenset(found), _RESERVED | names, kept)

    def _limit(self, source: bytes) -> int:
        if self._line_length:
            return self._line_length
        code = (line for line in source.split(b"\n") if not line.lstrip().startswith((b"*", b"//")))
        widths = sorted(map(columns, code)) or [0]
        usual = widths[len(widths) * 99 // 100]
        return 80 if len(widths) > 100 and usual <= 80 else 100 if usual <= 100 else 120

    def why_frozen(self, path: Path, unit: Unit, text: bytes) -> str | None:
        return self._exposure.why_frozen(path, unit.name, text)
