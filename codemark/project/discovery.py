"""Which files belong to a project, and which of them are left out of marking."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pathspec import GitIgnoreSpec

from codemark.base.errors import CodemarkError
from codemark.project.config import Config, config_file, find_root, load_config
from codemark.project.git.repository import top_of
from codemark.project.skipped import SkippedFile as SkippedFile
from codemark.project.walking import files_under as files_under
from codemark.project.walking import is_environment as is_environment
from codemark.project.walking import tracked_but_ignored

_FOLDERS = {
    "a test": {"test", "tests", "__tests__", "__mocks__", "e2e", "unittests", "testsuite"},
    "vendored": {"vendor", "vendored", "_vendor", "_vendored", "third_party", "thirdparty"}
    | {"third-party", "3rdparty", "extern", "site-packages", "node_modules", "bower_components"},
    "generated": {"generated", "_generated", "__generated__", "migrations", ".eggs"},
}
_BUILD_OUTPUT = ("build", "dist")
_FILES = {
    "a test": re.compile(
        r"test_.*|.*_tests?\.\w+|conftest\.py|.*\.(test|spec|bench)\.\w+|test\.[cm]?[jt]s|.*Tests?\.java"
    ),
    "generated": re.compile(r".*_pb2(_grpc)?\.py|.*([._]generated|\.gen)\.\w+|_version\.py"),
    "a minified bundle": re.compile(r".*\.(min|bundle|chunk)\.[cm]?js"),
    "a declaration file": re.compile(r".*\.d\.(\w+\.)?[cm]?ts"),
}
_MADE = rb"(?:(?:auto(?:matically)?|machine)[- ]?)?generated"
# A header says so of its own file. Prose about generated things, or about a list, does not.
_GENERATED = re.compile(
    rb"(?m)^[ \t]*(?:#|//|/?\*|\"\"\"|\'\'\').*(?:@generated\b|DO NOT (?:EDIT|MODIFY)"
    rb"|<auto-?generated"
    rb"|(?i:do not (?:edit|modify)(?:\W*$|[.!]| it\b| this\b"
    rb"| (?:\S+ ){0,3}(?:manually|by hand|directly))))"
    rb"|(?i:\bthis (?:\w+ )?(?:file|code|module|class) (?:is|was|has been) (?:an? )?%s)"
    rb"|^[ \t]*(?:#|//|/?\*|\"\"\"|\'\'\')\W*(?i:(?:(?:note|warning)\W+)?"
    rb"(?:(?:file|code) (?:is |was )?)?"
    rb"%s(?:\W*$|[.,:!]| (?:by|from|with|using|via|on|at|file|code\W*$|-)))" % (_MADE, _MADE)
)
_FIRST_FUNCTION = re.compile(rb"(?m)^(?:export )?(?:default )?(?:async )?(?:def|function|class) ")
_COMPILED = re.compile(rb"(?m)^//# sourceMappingURL=|^/\*{6}/ |^\s*function __webpack_require__\(")
_IMPORTS_A_TEST_RUNNER = re.compile(rb"(?m)^(from|import) (unittest|pytest|django\.test)\b")
OPT_OUT_COMMENT = rb"(?:#|//|/\*|<!--|\.\.)[^\n]*?\bcodemark: *"
_FILE = re.compile(OPT_OUT_COMMENT + rb"skip-file\b")
LEFT_OUT_BY_DEFAULT = ("a test", "vendored", "generated", "excluded by the configuration")


def patterns(lines: Sequence[str], origin: object) -> GitIgnoreSpec:
    try:
        return GitIgnoreSpec.from_lines(lines)
    except (ValueError, re.error) as error:
        raise CodemarkError(f"{origin}: {error}; correct the pattern") from None


def _is_minified(source: bytes) -> bool:
    """Whether long lines of statements, not of data, make up half of the text."""
    long = (line for line in source.split(b"\n") if len(line) > 250)
    packed = (line for line in long if len(re.findall(rb"[;{}][a-z}]", line)) > 4)
    return 2 * sum(map(len, packed)) > len(source)


def _superproject(root: Path) -> Path | None:
    """The project whose `exclude` binds this one: a submodule that has no settings of its own."""
    if (top := top_of(root)) is None or config_file(root) or top == top.parent:
        return None
    outer = top_of(top.parent)
    return find_root(top.parent) if outer and (outer / ".gitmodules").is_file() else None


class Exclusions:
    def __init__(self, root: Path, config: Config) -> None:
        self._root = root
        self._exclude = {root: patterns(config.exclude, "exclude")}
        while (outer := _superproject(root)) and outer in root.parents:
            self._exclude[root := outer] = patterns(load_config(outer).exclude, "exclude")
        self._include = patterns(config.include, "include")
        self._top_of = functools.cache(top_of)
        self._ignored = functools.cache(tracked_but_ignored)

    def by_name(self, path: Path, asked: Path, *, named: bool = False) -> str | None:
        """Why a file is left out. Folders count only below the one that was `asked` for.

        A file is `named` if the user pointed at that very file.
        """
        relative = path.relative_to(self._root)
        for base, exclude in self._exclude.items():
            if exclude.match_file(path.relative_to(base).as_posix()):
                return "excluded by the configuration"
        if path.is_symlink():
            return "a symbolic link"
        if self._include.match_file(relative.as_posix()):
            return None
        folders = path.relative_to(asked).parts[:-1]
        for reason in _FOLDERS | _FILES:
            if _FOLDERS.get(reason, set()).intersection(folders) or (
                reason in _FILES and _FILES[reason].fullmatch(path.name)
            ):
                return reason
        if asked == self._root and folders[:1] and folders[0] in _BUILD_OUTPUT:
            if not (asked / folders[0] / "__init__.py").exists():
                return "generated"
        if (top := self._top_of(asked)) and top != self._top_of(path.parent):
            return "it belongs to a submodule, or another repository"
        return "git is told to ignore it" if not named and path in self._ignored(asked) else None

    def by_content(self, path: Path, source: bytes) -> str | None:
        if file_opts_out(source):
            return "a comment opts it out"
        if self._include.match_file(path.relative_to(self._root).as_posix()):
            return None
        header = b"\n".join(source[:2000].split(b"\n")[:12])
        if _GENERATED.search(_FIRST_FUNCTION.split(header)[0]):
            return "generated"
        if path.suffix.lower() in (".js", ".mjs", ".cjs"):
            if _is_minified(source):
                return "a minified bundle"
            if _COMPILED.search(source):
                return "generated"
        return (
            "a test"
            if path.stem in ("test", "tests") and _IMPORTS_A_TEST_RUNNER.search(source)
            else None
        )


def file_opts_out(source: bytes) -> bool:
    return b"codemark:" in source and _FILE.search(source) is not None


def shown(path: Path) -> str:
    """A path as the user would type it."""
    here = Path.cwd().resolve()
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()


def resolve(paths: Sequence[str | os.PathLike[str]]) -> list[Path]:
    if not paths:
        raise CodemarkError("nothing to mark; name a file or a folder")
    for path in paths:
        if not os.path.exists(path):
            raise CodemarkError(f"{os.fspath(path)} does not exist; check the path")
    return [Path(path).resolve() for path in paths]


@dataclass(frozen=True)
class Project:
    root: Path
    config: Config
    files: Sequence[Path]
    """All that belong to it, in any language or none."""
    left_out: Sequence[Path]
    """Folders inside it that are no part of it, such as the output."""
