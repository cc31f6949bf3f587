"""The files that git has: staged, changed since a commit, or as some commit holds them."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.project.git.repository import Repository

_CHANGED = ("diff", "--name-only", "--no-renames", "--no-relative", "--diff-filter=AMT", "-z")


def _listed(repository: Repository, *command: str) -> list[Path]:
    names = repository.run(*command).split(b"\0")[:-1]
    return [repository.top / os.fsdecode(name) for name in names]


def _wanted(repository: Repository, paths: Iterable[Path]) -> list[Path]:
    """Regular files that `codemark mark .` would find too."""
    left_out = set(ignored(repository))
    return [p for p in paths if p not in left_out and p.is_file() and not p.is_symlink()]


def ignored(repository: Repository) -> list[Path]:
    """The files that are tracked although git is told to ignore them."""
    return _listed(repository, "ls-files", "-z", "--cached", "--ignored", "--exclude-standard")


def is_ignored(repository: Repository, folder: Path) -> bool:
    if folder == repository.top:
        return False
    patterned = Repository(repository.top, GIT_LITERAL_PATHSPECS="0")  # As this command demands.
    return bool(
        patterned.answer("check-ignore", "--no-index", "--", f"./{repository.name(folder)}")
    )


def known(repository: Repository, folder: Path) -> list[Path]:
    """What is tracked, or is not ignored. A repository within is listed as one folder."""
    listing = ("ls-files", "-z", "--cached", "--others", "--exclude-standard", "--")
    return list(dict.fromkeys(_listed(repository, *listing, repository.name(folder))))


def untracked(repository: Repository, folder: Path) -> list[Path]:
    listing = ("ls-files", "-z", "--others", "--exclude-standard", "--")
    return _listed(repository, *listing, repository.name(folder))


def tracked(repository: Repository) -> list[Path]:
    return _wanted(repository, dict.fromkeys(_listed(repository, "ls-files", "-z")))


def staged(repository: Repository) -> list[Path]:
    return _wanted(repository, _listed(repository, *_CHANGED, "--cached"))


def unstaged(repository: Repository) -> list[Path]:
    return _listed(repository, *_CHANGED)


def commit_of(repository: Repository, ref: str) -> str:
    found = repository.answer("rev-parse", "-q", "--verify", "--end-of-options", ref + "^{commit}")
    if found is None:
        raise CodemarkError(f"git knows no commit {ref!r}; check the name, or fetch it")
    return found


def changed_since(repository: Repository, ref: str) -> list[Path]:
    """What differs from the point where this branch left `ref`, uncommitted work included."""
    commit = commit_of(repository, ref)
    base = repository.answer("merge-base", commit, "HEAD") or commit
    changed = _listed(repository, *_CHANGED, base, "--")
    return _wanted(repository, changed + untracked(repository, repository.top))


def blobs(
    repository: Repository, commit: str | None = None, only: Iterable[Path] | None = None
) -> dict[Path, str]:
    """The object name of each regular file in a commit, or else in the index."""
    wanted = None if only is None else {os.fsencode(repository.name(path)) for path in only}
    command = ("ls-tree", "-r", "-z", commit) if commit else ("ls-files", "--stage", "-z")
    found = {}
    for entry in repository.run(*command).split(b"\0"):
        fields, _, name = entry.partition(b"\t")
        if fields.startswith(b"100") and (wanted is None or name in wanted):
            found[repository.top / os.fsdecode(name)] = fields.split()[2 if commit else 1].decode()
    return found


def contents(repository: Repository, objects: Mapping[Path, str]) -> dict[Path, bytes]:
    """The bytes of these objects, read by one process."""
    request = "".join(f"{name}\n" for name in objects.values()).encode()
    stream = io.BytesIO(repository.run("cat-file", "--batch", feed=request))
    found = {}
    for path in objects:
        size = stream.readline().split()[-1]
        if not size.isdigit():
            raise CodemarkError(f"git has lost the contents of {path}; run `git fsck`")
        found[path] = stream.read(int(size) + 1)[:-1]
    return found
