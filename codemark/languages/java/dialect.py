"""Java for rewrite mode."""

from __future__ import annotations

import tree_sitter_java
from tree_sitter import Language, Parser

from codemark.languages.dialect import Dialect

_HARMLESS = """Math abs max min length size isEmpty charAt equals contains get String StringBuilder
append toString"""


def dialect(suffix: str) -> Dialect:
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
