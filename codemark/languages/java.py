"""Java: verified through `tokens`, and marked in rewrite mode."""

from __future__ import annotations

import functools
from pathlib import Path

import tree_sitter_java
from tree_sitter import Language, Parser

from codemark.languages.compilers import compiler_error
from codemark.languages.dialect import Dialect
from codemark.languages.rewritable import Rewritable

_HARMLESS = """Math abs max min length size isEmpty charAt equals contains get String StringBuilder
append toString"""
_PARSE_ONLY = (
    "javac -encoding UTF-8 -proc:none -XDshould-stop.ifError=PARSE -XDshould-stop.ifNoError=PARSE"
)


class JavaMarking(Rewritable):
    wrapper = (b"class A {\n", b"\n}")

    @functools.cached_property
    def dialect(self) -> Dialect:
        parser = Parser(Language(tree_sitter_java.language()))
        return Dialect(
            fence="java",
            parse=lambda text: parser.parse(text).root_node,
            functions=frozenset({"method_declaration"}),
            blocks=frozenset({"block", "switch_block_statement_group"}),
            hit='(new java.io.File("{path}").mkdir() || true)',
            harmless=frozenset(_HARMLESS.split()),
            statement="if ({hit}) {{}}",
        )

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        return compiler_error(_PARSE_ONLY.split(), source, path.stem + ".java")
