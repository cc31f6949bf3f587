"""C: verified through `tokens`, and marked in rewrite mode."""

from __future__ import annotations

import functools
import os
import re
import shlex
from pathlib import Path

import tree_sitter_c
from tree_sitter import Language, Parser

from codemark.languages.compilers import compiler_error
from codemark.languages.dialect import Dialect
from codemark.languages.rewritable import Rewritable


class CMarking(Rewritable):
    @functools.cached_property
    def dialect(self) -> Dialect:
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

    def syntax_error(self, source: bytes, path: Path) -> str | None:
        folders = (path.parent, path.parent / "include", path.parent.parent / "include")
        command = [*shlex.split(os.environ.get("CC") or "cc"), "-fsyntax-only", "-w"]
        error = compiler_error([*command, *(f"-I{folder}" for folder in folders)], source, "unit.c")
        # Only the build knows where some headers are. Then the tests' own compiler is the check.
        return None if error and re.search("No such file|file not found", error) else error
