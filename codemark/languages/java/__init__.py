"""Java: verified through `tokens`, and marked in rewrite mode."""

from __future__ import annotations

from pathlib import Path

from codemark.languages.generic import C_LIKE, Tokenised
from codemark.languages.protocol import Language, Markable

_PARSE_ONLY = (
    "javac -encoding UTF-8 -proc:none -XDshould-stop.ifError=PARSE -XDshould-stop.ifNoError=PARSE"
)


def _javac(source: bytes, path: Path) -> str | None:
    from codemark.languages.compilers import compiler_error

    return compiler_error(_PARSE_ONLY.split(), source, path.stem + ".java")


class Java(Tokenised):
    def marking(self) -> Markable:
        from codemark.languages.java.dialect import dialect
        from codemark.languages.rewritable import Rewritable

        return Rewritable(self, dialect(".java"), _javac, (b"class A {\n", b"\n}"))


def language(suffix: str) -> Language:
    return Java("java", C_LIKE.scanner)
