"""C, and what C++ shares with it."""

from __future__ import annotations

import functools
import os
import re
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path

import tree_sitter_c
from tree_sitter import Node

from codemark.languages.braced import macros
from codemark.languages.braced.grammar import Declared, Grammar, reach, words
from codemark.languages.braced.marking import BEYOND_THE_GRAMMAR, Braced, parser_of
from codemark.languages.compilers import compiler_error
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Style
from codemark.languages.rewritable import function_name
from codemark.scheme.trees import descendants, parts

_AROUND_A_NAME = words("init_declarator pointer_declarator array_declarator reference_declarator")
_NOT_AUTOMATIC = re.compile(rb"\b(extern|static|typedef|thread_local|_Thread_local|__thread)\b")


def name_in(declarator: Node | None) -> Node | None:
    """None if it declares a function, or might."""
    while declarator is not None and declarator.type in _AROUND_A_NAME:
        declarator = declarator.child_by_field_name("declarator") or parts(declarator)[-1]
    return declarator if declarator is not None and declarator.type == "identifier" else None


def _declared(node: Node) -> Iterator[Declared]:
    declarators = node.children_by_field_name("declarator")
    head = (node.text or b"")[: declarators[0].start_byte - node.start_byte] if declarators else b""
    for declarator in () if _NOT_AUTOMATIC.search(head) else declarators:
        value = reach(declarator, "value") or reach(node, "value")
        if declarator.type == "reference_declarator" and not value:
            continue  # `archive & member;` calls an operator.
        if name := name_in(declarator):
            inner = (
                reach(declarator, "declarator") if declarator.type == "init_declarator" else None
            )
            start, end = (inner or declarator).end_byte, GRAMMAR.holder_of(node).end_byte
            yield Declared(name, start, end, "value", reach(node, "type"), value)


def _parameter(node: Node) -> Iterator[Declared]:
    owner = reach(node, "../..")
    kind = "error" if owner is not None and owner.type == "catch_clause" else "parameter"
    # Those of a function that is returned belong to no body.
    inner = reach(owner, "declarator")
    if inner is not None and inner.type == "parenthesized_declarator":
        return
    while owner is not None and owner.type.endswith("declarator"):
        owner = owner.parent
    if (body := reach(owner, "body")) and (name := name_in(reach(node, "declarator"))):
        yield Declared(name, node.end_byte, body.end_byte, kind, reach(node, "type"))


def _seals(node: Node, style: Style) -> bool:
    kinds = ("field_declaration_list", "enumerator_list", "attribute_specifier")
    return node.type in kinds or macros.keeps_its_arguments(node, style)


def _hides_parameters(function: Node) -> bool:
    is_member = function.parent is not None and function.parent.type == "field_declaration_list"
    return not is_member and any(part.text == b"static" for part in function.children)


GRAMMAR = Grammar(
    binders={"declaration": _declared, "parameter_declaration": _parameter},
    wrappers=words("init_statement condition_clause"),
    uses=words(
        """argument_list array_declarator.size assignment_expression binary_expression
        call_expression.function cast_expression.value comma_expression conditional_expression
        field_expression.argument for_statement init_declarator.value initializer_list
        initializer_pair.value parenthesized_expression pointer_expression return_statement
        sizeof_expression.value subscript_expression unary_expression update_expression"""
    ),
    members=words("field_expression.field field_designator goto_statement labeled_statement.label"),
    # With those of C++, since a file may be compiled as either, and the macros of usual headers.
    reserved=words(
        """alignas alignof and asm assert auto bool break case catch char class compl complex
        concept const constexpr continue decltype default delete do double else emit enum environ
        errno exp explicit export extern false far final float for foreach free friend goto if
        imaginary import index inline int interface linux log long major max min minor module
        mutable namespace near new noexcept not nullptr operator or override pascal private
        protected public read register requires restrict return short signal signals signed sizeof
        slots small static stderr stdin stdout string struct sun switch template this throw time
        true try typedef typeid typename typeof union unix unsigned using vector virtual void
        volatile while write xor"""
    ),
    idioms=words("argc argv self ap fd"),
    camel=False,
    seals=_seals,
    pins=macros.pins,
    splices=macros.is_macro_call,
    hides_parameters=_hides_parameters,
    has_macros=True,
)
DIALECT = Dialect(
    fence="c",
    parse=parser_of(tree_sitter_c.language()),
    functions=frozenset({"function_definition"}),
    blocks=frozenset({"compound_statement", "case_statement"}),
    hit='codemark_hit("{path}")',
    harmless=frozenset(),
    # The definition needs <stdio.h>, which must not come before the file's own macros.
    prelude="static int codemark_hit(const char *path);\n",
    epilogue=(
        "\n#include <stdio.h>\n#include <errno.h>\n"
        "static int codemark_hit(const char *path) {\n"
        '  int saved = errno; FILE *file = fopen(path, "a");\n'
        "  if (file) fclose(file);\n  errno = saved; return 1;\n}\n"
    ),
)


def _is_surely_a_function(node: Node, body: Node) -> bool:
    """Beside a macro, the grammar takes a class or a struct for one, and its members for locals."""
    head = (node.text or b"")[: body.start_byte - node.start_byte]
    after, name = node.next_sibling, function_name(node)
    if re.match(rb"[^(]*\b(class|namespace|enum class)\b", head) or b"(" not in head:
        return False
    if after is not None and (after.text or b"").startswith(b";") and node.parent:
        return node.parent.type == "field_declaration_list"
    is_aggregate = re.match(rb"(typedef )?(struct|union|enum) \w+ ?\(", head)
    return not (is_aggregate or name.isupper() or name in GRAMMAR.reserved - {"read", "write"})


class CMarking(Braced):
    grammar = GRAMMAR
    surveyed = ".c .h .cc .cpp .cxx .hpp .hh .hxx .inc .inl .ipp .tcc .def .in"

    @functools.cached_property
    def dialect(self) -> Dialect:
        return DIALECT

    def facts(self, sources: Mapping[Path, bytes]) -> frozenset[str]:
        return macros.facts(sources.values())

    def why_frozen(self, function: Node) -> str | None:
        """A macro before the name, which the grammar often stumbles over, does no harm."""
        body, text = function.child_by_field_name("body"), function.text or b""
        if re.search(rb"(?m)^[ \t]*#", text):
            return "it holds preprocessor lines, of which a build sees only some"
        if body is None or body.has_error or not _is_surely_a_function(function, body):
            return BEYOND_THE_GRAMMAR
        return "a backslash joins two of its lines" if b"\\\n" in text else None

    def hidden_functions(self, source: bytes) -> set[str]:
        """A prototype names the parameters too."""
        nodes = descendants(self.dialect.parse(source), self.dialect.functions)
        declared = {function_name(node) for node in nodes if node.type == "function_declarator"}
        broken = {function_name(node) for node in self.functions(source) if node.has_error}
        return super().hidden_functions(source) - declared - broken

    def compiler_error(self, source: bytes, path: Path) -> str | None:
        folders = (path.parent, path.parent / "include", path.parent.parent / "include")
        command = [*shlex.split(os.environ.get("CC") or "cc"), "-fsyntax-only", "-w"]
        return compiler_error([*command, *(f"-I{folder}" for folder in folders)], source, "unit.c")
