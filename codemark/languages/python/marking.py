"""The half of Python support that only marking needs."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.directives import with_regions
from codemark.languages.edits import Alternative, Edit, Style, Unit, Unsafe, apply_edits
from codemark.languages.layout import line_end
from codemark.languages.markable import Markable, Survey
from codemark.languages.naming.variables import Occurrence, Variable, is_mentioned
from codemark.languages.optout import OPTED_OUT, opts_out
from codemark.languages.python import arguments, checks, hoisting, queries
from codemark.languages.python.dialect import DIALECT
from codemark.languages.python.forms import FLIPS
from codemark.languages.python.habits import (
    CAMEL_CASE,
    EVALUATES,
    FINALISERS,
    REBOUND_BUILTINS,
    read_by_name,
)
from codemark.languages.python.scopes import Scopes
from codemark.languages.python.survey import PythonSurvey
from codemark.languages.python.usage import describe
from codemark.languages.python.writing import last_token_end
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.python.reader import outermost_functions, read_units
from codemark.scheme.python.syntax import COMPREHENSIONS, is_docstring, parse, parse_tree
from codemark.scheme.sites import Site
from codemark.scheme.table import Channel
from codemark.scheme.trees import ancestors, child, descendants, line_start, spelling, starts_line

_COMPILES_SOURCE = re.compile(
    rb"@[\w.]*\b(n?jit|script\w*|kernel|g?u?vectorize|cfunc|stencil|autograph|to_static)\b"
    rb"|@(tf|ti|wp|cython|pythran)\."
)


def _unit(source: bytes, node: Node) -> Unit:
    outer = [a for a in ancestors(node) if a.type == "class_definition"]
    name = ".".join(spelling(child(n, "name")) for n in [*reversed(outer), node])
    whole = node.parent if node.parent and node.parent.type == "decorated_definition" else node
    start, end = line_start(source, node.start_byte), line_end(source, last_token_end(node))
    frozen = None
    headers = [(n.start_byte, child(n, "body").start_byte) for n in outer]
    if any(opts_out(source, *span) for span in [(whole.start_byte, end), *headers]):
        frozen = OPTED_OUT
    elif node.has_error or not starts_line(source, node):
        frozen = "its layout is beyond the grammar"
    elif _COMPILES_SOURCE.search(source, whole.start_byte, end):
        frozen = "a decorator compiles it from its source"
    elif not unicodedata.is_normalized("NFKC", b" ".join(_words(source[start:end])).decode()):
        frozen = "one of its names has several spellings"
    return Unit(name, start, end, node.start_point.row + 1, frozen)


def _words(text: bytes) -> list[bytes]:
    if text.isascii():
        return []
    return [word for word in SCANNER.scan(text).text if not re.search(rb"['\"]", word)]


def _prose(definition: Node) -> tuple[str, str]:
    """The comments and the docstrings of a unit."""
    comments = b"\n".join(SCANNER.comments(definition.text or b"")).decode()
    strings = [n for n in descendants(definition, ("expression_statement",)) if is_docstring(n)]
    return comments, "\n\n".join(map(spelling, strings))


def _is_lambda_parameter(node: Node) -> bool:
    return any(above.type == "lambda_parameters" for above in ancestors(node))


def _queried(definition: Node, style: Style) -> set[str]:
    names = frozenset(h.removeprefix(EVALUATES) for h in style.habits if h.startswith(EVALUATES))
    return (queries.evaluated_words(definition, names) if names else None) or set()


def _is_shared_object(nodes: list[Node]) -> bool:
    scopes = ("function_definition", "lambda", *COMPREHENSIONS)
    made = nodes[0].parent.child_by_field_name("right") if nodes[0].parent else None
    if made is None or made.type != "call":
        return False
    return len({next((a for a in ancestors(n) if a.type in scopes), None) for n in nodes}) > 1


def _freed_by_name(scopes: Scopes) -> set[str]:
    """Variables that closures share are freed in alphabetical order."""
    shared = {name for name, nodes in scopes.occurrences.items() if _is_shared_object(nodes)}
    return shared if len(shared) > 1 else set()


class PythonMarking(Markable):
    flips = FLIPS
    alternative_rules = (arguments.RULE,)
    dialect = DIALECT

    def written(self, site: Site, style: Style) -> list[Edit]:
        if any(above.type in ("string", "type") for above in ancestors(site.node)):
            raise Unsafe  # The text of a field or an annotation can be read.
        return super().written(site, style)

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        return checks.syntax_error(source)

    def interface(self, source: bytes, parameters: bool) -> Mapping[str, object]:
        return checks.interface(source, parameters)

    def units(self, source: bytes) -> list[Unit]:
        functions = outermost_functions(parse_tree(source).root_node)
        return with_regions([_unit(source, node) for node in functions], source, SCANNER)

    def survey(self, root: Path, files: Sequence[Path], parameters: bool) -> Survey:
        return PythonSurvey(root, files, parameters)

    def variables(self, text: bytes, style: Style) -> list[Variable]:
        document = parse(text)
        if document.root.has_error:
            return []
        (definition,) = outermost_functions(document.root)
        scopes = Scopes(definition)
        scopes.pinned |= _queried(definition, style)
        if FINALISERS in style.habits:
            scopes.pinned |= _freed_by_name(scopes)
        comments, docstrings = _prose(document.root)
        taken = frozenset(scopes.occurrences) | scopes.pinned | style.reserved
        bindings = read_units(document)[0].bindings
        names = frozenset(binding.name for binding in bindings) | scopes.parameters
        variables = []
        for binding in bindings:
            name, nodes = binding.name, scopes.occurrences.get(binding.name)
            if not nodes or name in scopes.pinned or is_mentioned(name, comments, docstrings):
                continue
            if read_by_name(name) in style.habits:
                continue
            if name in scopes.parameters or binding.channel == Channel.PARAMETERS:
                if style.kept_parameters is None or name in style.kept_parameters:
                    continue
                if re.search(rf"\b{name}\b", docstrings):
                    continue
            if REBOUND_BUILTINS in style.habits and any(map(_is_lambda_parameter, nodes)):
                continue  # This `sorted` or `map` may pass it by name.
            places = [Occurrence(node.start_byte, node.end_byte) for node in nodes]
            function = next(a for a in ancestors(nodes[0]) if a.type == "function_definition")
            variable = Variable(binding, places, taken, names - {name})
            variable.function = split(spelling(child(function, "name")))
            variable.camel = CAMEL_CASE in style.habits
            describe(variable, nodes)
            variables.append(variable)
        return self.undisturbing(text, variables, style)

    def alternatives(self, text: bytes, style: Style) -> Iterator[Alternative]:
        return arguments.alternatives(text, style)

    def with_new_variable(self, text: bytes, name: str, style: Style) -> Iterator[bytes]:
        for edits in hoisting.with_new_variable(text, name, style):
            if not self.disturbs(text, edits, style):
                yield apply_edits(text, edits)
