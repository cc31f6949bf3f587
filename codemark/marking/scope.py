"""Which source files a run covers, and why it leaves the others out."""

from __future__ import annotations

import contextlib
from collections.abc import Container
from pathlib import Path

from codemark.languages import LANGUAGES, markable_for, name_of
from codemark.project.config import Config

# An upgrade must not fail a check that passed, so this never grows.
_ALWAYS_CHECKED = {
    "guided": ("python", "javascript"),
    "rewrite": ("python", "javascript", "java", "c", "prose"),
}
_UNREAD_SUFFIXES = frozenset(
    """.asm .astro .bat .cbl .clj .cljs .cmd .cob .el .erl .f .f90 .f95 .fish .fs .gd .gleam .glsl
    .hlsl .hrl .hx .ino .ipynb .lisp .ml .pas .pxd .rkt .s .scm .sv .vb .vbs .wgsl""".split()
)
_NOT_OPTED_IN = "{0} is not checked until you mark it, or add it to check_languages"


def language_names() -> set[str]:
    return {language.name for language in LANGUAGES if language.marking}


def _is_script(path: Path) -> bool:
    with contextlib.suppress(OSError):
        if not path.suffix and path.is_file():
            with path.open("rb") as stream:
                return stream.read(2) == b"#!"
    return False


def is_source(path: Path) -> bool:
    """Whether it holds code, in any language."""
    if name := name_of(path):
        return name != "prose"
    return path.suffix.lower() in _UNREAD_SUFFIXES or _is_script(path)


def why_unmarkable(path: Path) -> str:
    """For a file that nothing marks under the settings."""
    if not is_source(path):
        return "codemark cannot mark this kind of file"
    if markable_for(path):
        return f"{path.suffix.lower()} files are marked only with --mode rewrite"
    kind = f"{path.suffix.lower()} files" if path.suffix else "a script that has no suffix"
    return f"codemark cannot mark {kind}"


def optional_language(path: Path, config: Config) -> str | None:
    """The file's language, if that is checked only in projects that have opted in."""
    return None if (name := name_of(path)) in _ALWAYS_CHECKED[config.mode] else name


def why_unchecked(path: Path, config: Config, begun: Container[str]) -> str | None:
    """`begun` has the languages that the record names."""
    name = optional_language(path, config)
    if name is None or name in config.check_languages or name in begun:
        return None
    return _NOT_OPTED_IN.format(name)
