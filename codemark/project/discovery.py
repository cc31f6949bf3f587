"""Which files belong to a project, and which of them are left out of marking."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pathspec import GitIgnoreSpec

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.project.config import STATE_FOLDER, Config

_NEVER = frozenset(
    {".git", ".hg", ".svn", STATE_FOLDER, "__pycache__", ".tox", ".nox", ".mypy_cache"}
    | {".ruff_cache", ".pytest_cache"}
)
_FOLDERS = {
    "a test": {"test", "tests", "__tests__", "__mocks__", "e2e", "unittests", "testsuite"},
    "vendored": {"vendor", "vendored", "_vendor", "_vendored", "third_party", "thirdparty"}
    | {"third-party", "3rdparty", "extern", "site-packages", "node_modules", "bower_components"},
    "generated": {"generated", "_generated", "__generated__", "migrations", ".eggs"},
}
_BUILD_OUTPUT = ("build", "dist")
_FILES = {
    "a test": re.compile(
        r"test_.*|.*_tests?\.\w+|conftest\.py|.*\.(test|spec)\.\w+|test\.[cm]?[jt]s|.*Tests?\.java"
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
_Ignores = list[tuple[Path, GitIgnoreSpec]]
OPT_OUT_COMMENT = rb"(?:#|//|/\*|<!--|\.\.)[^\n]*?\bcodemark: *"
_FILE = re.compile(OPT_OUT_COMMENT + rb"skip-file\b")
LEFT_OUT_BY_DEFAULT = ("a test", "vendored", "generated", "excluded by the configuration")


def patterns(lines: Sequence[str], origin: object) -> GitIgnoreSpec:
    try:
        return GitIgnoreSpec.from_lines(lines)
    except ValueError as error:
        raise CodemarkError(f"{origin}: {error}; correct the pattern") from None


def _ignores_of(folder: Path) -> _Ignores:
    found = []
    for path in (folder / ".git" / "info" / "exclude", folder / ".gitignore"):
        if os.path.isfile(path):
            lines = decode_any(path.read_bytes()).splitlines()
            # git passes over patterns that are malformed.
            usable = [line for line in lines if line.strip() != "!" and not line.endswith("\\")]
            found.append((folder, patterns(usable, path)))
    return found


def _is_ignored(path: Path, is_folder: bool, ignores: _Ignores) -> bool:
    for base, spec in reversed(ignores):
        verdict = spec.check_file(path.relative_to(base).as_posix() + "/" * is_folder).include
        if verdict is not None:
            return verdict
    return False


def _walk(folder: Path, ignores: _Ignores, left_out: Sequence[Path]) -> Iterator[Path]:
    ignores = ignores + _ignores_of(folder)
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        path, is_folder = Path(entry.path), entry.is_dir(follow_symlinks=False)
        if entry.name in _NEVER or path in left_out or _is_ignored(path, is_folder, ignores):
            continue
        if not is_folder:
            yield path
        elif os.access(path, os.R_OK | os.X_OK) and not is_environment(path):
            yield from _walk(path, ignores, left_out)


def files_under(path: Path, root: Path, left_out: Sequence[Path] = ()) -> list[Path]:
    """The file itself, or all that git would not ignore in the folder. Links are not followed."""
    if not path.is_dir():
        return [path]
    top = next((folder for folder in (root, *root.parents) if (folder / ".git").exists()), root)
    ignores: _Ignores = []
    for folder in reversed((path, *path.parents)):
        if _is_ignored(folder, True, ignores):
            ignores = []  # The user asked for it by name.
        if folder != path and folder.is_relative_to(top):
            ignores += _ignores_of(folder)
    return list(_walk(path, ignores, left_out))


def _is_minified(source: bytes) -> bool:
    """Whether long lines of statements, not of data, make up half of the text."""
    long = (line for line in source.split(b"\n") if len(line) > 250)
    packed = (line for line in long if len(re.findall(rb"[;{}][a-z}]", line)) > 4)
    return 2 * sum(map(len, packed)) > len(source)


class Exclusions:
    def __init__(self, root: Path, config: Config) -> None:
        self._root = root
        self._exclude = patterns(config.exclude, "exclude")
        self._include = patterns(config.include, "include")

    def by_name(self, path: Path, asked: Path) -> str | None:
        """Why a file is left out. Folders count only below the one that was `asked` for."""
        relative = path.relative_to(self._root)
        if self._exclude.match_file(relative.as_posix()):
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
            return None if (asked / folders[0] / "__init__.py").exists() else "generated"
        return None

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


def is_environment(folder: Path) -> bool:
    """Whether the folder holds installed packages, not the project's own files."""
    markers = ("pyvenv.cfg", "conda-meta")
    return folder.name == "node_modules" or any(os.path.exists(folder / name) for name in markers)


@dataclass(frozen=True)
class SkippedFile:
    path: str
    reason: str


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
