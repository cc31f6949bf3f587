"""C for rewrite mode."""

from __future__ import annotations

import tree_sitter_c
from tree_sitter import Language, Parser

from codemark.languages.dialect import Dialect


def dialect(suffix: str) -> Dialect:
    parser = Parser(Language(tree_sitter_c.language()))
    return Dialect(
        fence="c",
        parse=lambda text: parser.parse(text).root_node,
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
