"""The files of a folder. Where there is a repository, git says which belong."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pathspec import GitIgnoreSpec

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.project.config import STATE_FOLDER
from codemark.project.git import changes
from codemark.project.git.repository import Repository, top_of

_NEVER = frozenset(
    {".git", ".hg", ".svn", STATE_FOLDER, "__pycache__", ".tox", ".nox", ".mypy_cache"}
    | {".ruff_cache", ".pytest_cache"}
)
_Ignores = list[tuple[Path, GitIgnoreSpec]]


def is_environment(folder: Path) -> bool:
    """Whether the folder holds installed packages, not the project's own files."""
    markers = ("pyvenv.cfg", "conda-meta")
    return folder.name == "node_modules" or any(os.path.exists(folder / name) for name in markers)


def _is_pattern(line: str) -> bool:
    try:
        GitIgnoreSpec.from_lines([line])
    except (ValueError, re.error):
        return False
    return True


def _ignores_of(folder: Path) -> _Ignores:
    found = []
    for path in (folder / ".git" / "info" / "exclude", folder / ".gitignore"):
        if os.path.isfile(path):
            lines = decode_any(path.read_bytes()).splitlines()
            # git passes over patterns that are malformed.
            found.append((folder, GitIgnoreSpec.from_lines(filter(_is_pattern, lines))))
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


def _without_git(path: Path, root: Path, left_out: Sequence[Path]) -> list[Path]:
    top = top_of(root) or root
    ignores: _Ignores = []
    for folder in reversed((path, *path.parents)):
        if _is_ignored(folder, True, ignores):
            ignores = []  # The user asked for it by name.
        if folder != path and folder.is_relative_to(top):
            ignores += _ignores_of(folder)
    return list(_walk(path, ignores, left_out))


def _from_git(folder: Path, left_out: Sequence[Path]) -> list[Path] | None:
    """None if git cannot say, or ignores the very folder that the user asked for."""
    try:
        repository = Repository(folder)
        if changes.is_ignored(repository, folder):
            return None
        listed = changes.known(repository, folder)
    except CodemarkError:
        return None
    wanted = {folder: True}

    def belongs(path: Path) -> bool:
        if path not in wanted:
            is_out = path.name in _NEVER or path in left_out or path.is_symlink()
            wanted[path] = belongs(path.parent) and not is_out and not is_environment(path)
        return wanted[path]

    found = []
    for path in listed:
        if path == folder or not belongs(path.parent) or not os.path.lexists(path):
            continue
        if path.is_symlink() or not path.is_dir():
            found += [path] * (path.name not in _NEVER)
        elif belongs(path) and (path / ".git").exists():
            found += files_under(path, path, left_out)
    return sorted(found, key=lambda path: path.parts)


def files_under(path: Path, root: Path, left_out: Sequence[Path] = ()) -> list[Path]:
    """The file itself, or all in the folder that git tracks or would add, submodules included.

    Links are not followed.
    """
    if not path.is_dir():
        return [path]
    found = _from_git(path, left_out)
    return _without_git(path, root, left_out) if found is None else found


def tracked_but_ignored(folder: Path) -> frozenset[Path]:
    """As a rule, build output that was added with `git add -f`. None in a folder of such files."""
    with contextlib.suppress(CodemarkError):
        repository = Repository(folder)
        if (found := changes.ignored(repository)) and not changes.is_ignored(repository, folder):
            return frozenset(found)
    return frozenset()
