"""C: verified through `tokens`, and marked in rewrite mode."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path

from codemark.languages.generic import C_LIKE, Tokenised
from codemark.languages.protocol import Language, Markable


def _cc(source: bytes, path: Path) -> str | None:
    from codemark.languages.compilers import compiler_error

    folders = (path.parent, path.parent / "include", path.parent.parent / "include")
    command = [*shlex.split(os.environ.get("CC") or "cc"), "-fsyntax-only", "-w"]
    error = compiler_error([*command, *(f"-I{folder}" for folder in folders)], source, "unit.c")
    # Only the build knows where some headers are. Then the tests' own compiler is the check.
    return None if error and re.search("No such file|file not found", error) else error


class C(Tokenised):
    def marking(self) -> Markable:
        from codemark.languages.c.dialect import dialect
        from codemark.languages.rewritable import Rewritable

        return Rewritable(self, dialect(".c"), _cc)


def language(suffix: str) -> Language:
    return C("c", C_LIKE.scanner)
