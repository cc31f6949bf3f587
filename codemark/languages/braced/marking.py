"""A language with braces that scheme 1 reads through `tokens`, marked by way of its `Grammar`."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from tree_sitter import Language, Node, Parser

from codemark.languages import markable_for
from codemark.languages.braced import forms, naming
from codemark.languages.braced.grammar import Grammar
from codemark.languages.braced.scopes import Scopes
from codemark.languages.directives import with_regions
from codemark.languages.edits import ONE_OF_MANY, Edit, Style, Unit, apply_edits, replace
from codemark.languages.layout import columns, indent_at, line_end
from codemark.languages.markable import Markable, Survey, Variation, read_source
from codemark.languages.naming.variables import Variable, is_mentioned
from codemark.languages.optout import OPTED_OUT, opts_out
from codemark.languages.rewritable import function_name
from codemark.project.walking import files_under
from codemark.scheme.trees import ancestors, descendants, first_error, line_start, spelling

BEYOND_THE_GRAMMAR = "its syntax is beyond the grammar"
_LARGEST = 4 << 20
_LIMITS = (80, 100, 120)
_STATED_LIMIT = re.compile(
    rb"(?m)^\s*(?:ColumnLimit|max_width|max_line_length)\s*[:=]\s*([1-9]\d+)"
)
_SETTINGS = (".clang-format", "rustfmt.toml", ".rustfmt.toml", ".editorconfig")
_CONDITIONAL = re.compile(rb"(?m)^[ \t]*#[ \t]*if")
_PREAMBLE = (b"//", b"/*", b"*", b"#[", b"@")


def parser_of(language: object) -> Callable[[bytes], Node]:
    parser = Parser(Language(language))
    return functools.lru_cache(8)(lambda text: parser.parse(text).root_node)


def _preamble(source: bytes, offset: int) -> str:
    """The comments and attributes above a line."""
    start = end = line_start(source, offset)
    while start and source[(above := line_start(source, start - 1)) : start].lstrip().startswith(
        _PREAMBLE
    ):
        start = above
    return source[start:end].decode(errors="replace")


def _is_opted_out(source: bytes, function: Node) -> bool:
    """By a comment of its own, or on the header of a class or the like around it."""
    headers = (
        (owner.start_byte, line_end(source, body.start_byte))
        for owner in ancestors(function)
        if (body := owner.child_by_field_name("body"))
    )
    spans = [(function.start_byte, function.end_byte), *headers]
    return b"codemark:" in source and any(opts_out(source, *span) for span in spans)


class Braced(Markable):
    variation_rules = tuple(forms.RULES)
    grammar: Grammar
    surveyed: str
    """The suffixes of the files that `facts` is given."""
    wrapper: tuple[bytes, bytes] = (b"", b"")
    """What a function needs around it to parse by itself."""

    def facts(self, sources: Mapping[Path, bytes]) -> frozenset[str]:
        """What the grammar must know of the whole project. It finds them among the habits."""
        return frozenset()

    def wrapping(self, function: Node) -> tuple[bytes, bytes]:
        return self.wrapper

    def why_frozen(self, function: Node) -> str | None:
        if any(part.type.startswith("preproc") for part in descendants(function)):
            return "it holds preprocessor lines, of which a build sees only some"
        return BEYOND_THE_GRAMMAR if function.has_error else None

    def functions(self, source: bytes) -> list[Node]:
        kinds = self.dialect.functions
        nodes = descendants(self.dialect.parse(source), kinds)
        return [node for node in nodes if node.type in kinds and node.child_by_field_name("body")]

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        """The grammar does not know every macro or novelty, so only lost brackets are certain."""
        root = self.dialect.parse(source)
        if not root.has_error or _CONDITIONAL.search(source):
            return None
        depth, pending = 0, [root]
        while pending and depth >= 0:
            node = pending.pop()
            pending += reversed(node.children) if node.has_error else ()
            if not node.is_missing and not node.is_named:
                depth += (node.type in ("(", "{")) - (node.type in (")", "}"))
        return first_error(root) if depth else None

    def units(self, source: bytes) -> list[Unit]:
        units = []
        for node in self.functions(source):
            start, end = node.start_byte, node.end_byte
            frozen = OPTED_OUT if _is_opted_out(source, node) else self.why_frozen(node)
            before, after = self.wrapping(node)
            before += indent_at(source, start)
            name, line = function_name(node) or "(anonymous)", node.start_point.row + 1
            units.append(Unit(name, start, end, line, frozen, before, after))
        return with_regions(units, source, self.reader.scanner)

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        hollow: list[Edit] = []
        functions = self.functions(source)
        for function in functions:
            body = function.child_by_field_name("body")
            assert body
            hollow.append(replace(body, b"{}"))
            if self.grammar.hides_parameters(function):
                head = (n for part in function.children if part != body for n in descendants(part))
                own = function_name(function).encode()
                hollow += [
                    replace(n, b"_") for n in head if n.type == "identifier" and n.text != own
                ]
        return {
            "code outside functions": apply_edits(source, hollow).split(),
            "comments": Counter(self.reader.scanner.comments(source)),
            "way in which it parses": [function.has_error for function in functions],
        }

    def survey(self, root: Path, files: Sequence[Path], parameters: bool) -> Survey:
        return _Survey(root)

    @functools.cached_property
    def scopes(self) -> Callable[[bytes, Style], Scopes | None]:
        return functools.lru_cache(256)(self._scopes)

    def _scopes(self, text: bytes, style: Style) -> Scopes | None:
        functions = self.functions(text)
        if len(functions) != 1 or self.why_frozen(functions[0]):
            return None
        return Scopes(functions[0], self.grammar, style)

    def declared(self, text: bytes, style: Style) -> set[str]:
        return set(scopes.declared) if (scopes := self.scopes(text, style)) else set()

    def variables(self, text: bytes, style: Style) -> list[Variable]:
        if not (scopes := self.scopes(text, style)):
            return []
        found = naming.variables(text, scopes, function_name(scopes.function), style)
        return self.undisturbing(text, found, style)

    def further_names(self, variable: Variable) -> dict[str, float]:
        return variable.further_names() if isinstance(variable, naming.Local) else {}

    def variations(self, text: bytes, style: Style) -> Iterator[Variation]:
        found = forms.variations(text, scopes) if (scopes := self.scopes(text, style)) else ()
        return (one for one in found if not self.disturbs(text, one.edits, style))

    def hidden_functions(self, source: bytes) -> set[str]:
        """The names of those whose parameters are neither seen from outside nor documented."""
        seen: dict[str, bool] = {}
        for function in self.functions(source):
            name, body = function_name(function), function.child_by_field_name("body")
            head = (n for part in function.children if part != body for n in descendants(part))
            own = {spelling(n) for n in head if n.type == "identifier"} - {name}
            above = _preamble(source, function.start_byte)
            is_told = "param" in above or any(is_mentioned(one, "", above) for one in own)
            seen[name] = seen.get(name) or is_told or not self.grammar.hides_parameters(function)
        return {name for name, is_seen in seen.items() if not is_seen}

    def outer_names(self, source: bytes) -> set[str]:
        """What the file declares or imports outside its functions. A local should not hide it."""
        kinds = self.dialect.functions | {"parameter_list", "formal_parameters", "parameters"}
        names = set()
        for node in descendants(self.dialect.parse(source), kinds):
            if node.type in ("identifier", "type_identifier", "package_identifier"):
                names.add(spelling(node))
            elif node.type == "import_spec":
                names.add(spelling(node).strip('"').rpartition("/")[2])
            elif node.type in ("function_definition", "function_declaration", "function_item"):
                names.add(function_name(node))
        return names


class _Survey(Survey):
    """It finds the project's files itself, since one language's macros reach another's files."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._facts: dict[str, frozenset[str]] = {}

    def _line_length(self, path: Path, source: bytes) -> int:
        for folder in (folder for folder in path.parents if folder.is_relative_to(self._root)):
            settings = b"\n".join(read_source(folder / name) for name in _SETTINGS)
            if stated := _STATED_LIMIT.search(settings):
                return int(stated[1])
        widths = sorted(map(columns, source.split(b"\n")))
        usual = widths[len(widths) * 99 // 100]
        least = 100 if path.suffix in (".go", ".rs", ".cs") else 0
        return next((limit for limit in _LIMITS if limit >= max(usual, least)), usual)

    def style(self, path: Path, source: bytes) -> Style:
        if not isinstance(language := markable_for(path), Braced):
            return Style()
        if language.surveyed not in self._facts:
            suffixes = language.surveyed.split()
            everything = files_under(self._root, self._root) if suffixes else []
            own = {p: read_source(p, _LARGEST) for p in everything if p.suffix.lower() in suffixes}
            self._facts[language.surveyed] = language.facts(own)
        habits = {ONE_OF_MANY, *map(naming.hidden, language.hidden_functions(source))}
        snakes = len(re.findall(rb"[ *][a-z]+_[a-z]\w* :?= ", source))
        camels = len(re.findall(rb"[ *][a-z]+[A-Z]\w* :?= ", source))
        if language.grammar.has_macros and snakes != camels:
            habits.add(naming.SNAKE_CASE if snakes > camels else naming.CAMEL_CASE)
        facts = self._facts[language.surveyed]
        reserved = language.outer_names(source) | {fact for fact in facts if " " not in fact}
        return Style(self._line_length(path, source), facts | habits, frozenset(reserved))
