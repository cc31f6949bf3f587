"""A cherry-pick whose files the caller merges. Unlike its neighbours, this changes the repository.

An unfinished one is git's own, so `git status` shows it and `git cherry-pick --abort` undoes it.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.process import quoted
from codemark.base.textfile import write_atomically
from codemark.project.git import changes
from codemark.project.git.repository import Repository
from codemark.project.git.textmerge import Versions

_DRIVER = "codemark"
# git then leaves each file that both sides have changed unmerged, having followed any renames.
_HANDS_OFF = ("merge.default=binary", f"merge.{_DRIVER}.driver=exit 1", "rerere.enabled=false")
_RENAMES = "--strategy-option=find-renames=25%"
"""A marked file may share less than git's usual half of its lines with the unmarked one."""
_UNDER_WAY = ("CHERRY_PICK_HEAD", "MERGE_HEAD", "REVERT_HEAD")


def commits_of(repository: Repository, names: Sequence[str]) -> list[str]:
    """Commits in the order given, and those of a range `A..B` oldest first."""
    found = []
    for name in names:
        first, is_range, last = name.partition("..")
        if is_range:
            start, end = (changes.commit_of(repository, one or "HEAD") for one in (first, last))
            found += (
                repository.run("rev-list", "--reverse", "--topo-order", f"{start}..{end}")
                .decode()
                .split()
            )
        else:
            found.append(changes.commit_of(repository, name))
    return found


def title(repository: Repository, commit: str) -> str:
    return repository.answer("log", "-1", "--no-show-signature", "--format=%h %s", commit) or commit


def unfinished(repository: Repository) -> str | None:
    return repository.answer("rev-parse", "-q", "--verify", "CHERRY_PICK_HEAD")


def require_clean(repository: Repository) -> None:
    if any(repository.answer("rev-parse", "-q", "--verify", name) for name in _UNDER_WAY):
        raise CodemarkError(
            "a pick or a merge is under way; finish or abort it, as `git status` says"
        )
    if repository.run("status", "--porcelain", "--untracked-files=no", "--ignore-submodules"):
        raise CodemarkError("there are uncommitted changes; commit or stash them first")


def _stages(repository: Repository) -> dict[Path, dict[int, tuple[str, str]]]:
    """The mode and the object of each stage of each unmerged file."""
    found: dict[Path, dict[int, tuple[str, str]]] = {}
    for entry in os.fsdecode(repository.run("ls-files", "--unmerged", "-z")).split("\0")[:-1]:
        fields, _, name = entry.partition("\t")
        mode, blob, stage = fields.split()
        found.setdefault(repository.top / name, {})[int(stage)] = mode, blob
    return found


def unmerged(repository: Repository) -> list[Path]:
    return list(_stages(repository))


def begin(repository: Repository, commit: str, mainline: int | None) -> dict[Path, Versions]:
    """Apply the commit, but for the files that both sides have changed, which are returned."""
    is_merge = repository.answer("rev-parse", "-q", "--verify", f"{commit}^2")
    if is_merge and not mainline:
        raise CodemarkError(
            f"{commit[:12]} is a merge; say which parent is the base with --mainline"
        )
    settings = [word for setting in _HANDS_OFF for word in ("-c", setting)]
    parent = [f"--mainline={mainline}"] if is_merge else []
    try:
        repository.run(*settings, "cherry-pick", "--no-commit", _RENAMES, *parent, commit)
    except CodemarkError:
        if not unmerged(repository):
            raise
    repository.run("update-ref", "--no-deref", "CHERRY_PICK_HEAD", commit)
    message = repository.run("log", "-1", "--no-show-signature", "--format=%B", commit).rstrip()
    origin = f"\n\n(cherry picked from commit {commit})\n".encode()
    repository.state_file("MERGE_MSG").write_bytes(message + origin)
    found = {}
    for path, stages in _stages(repository).items():
        driver = repository.run("check-attr", "-z", "merge", "--", repository.name(path))
        is_plain = driver.split(b"\0")[2].decode() in ("unspecified", _DRIVER)
        if is_plain and {2, 3} <= stages.keys() and all(m[:3] == "100" for m, _ in stages.values()):
            blobs = {n: repository.run("cat-file", "blob", blob) for n, (_, blob) in stages.items()}
            found[path] = Versions(blobs.get(1, b""), blobs[2], blobs[3])
    return found


def deleted(repository: Repository) -> dict[Path, tuple[bytes, bytes]]:
    """The base's version and ours, of each file that the commit deletes and we have changed."""
    return {
        path: (
            repository.run("cat-file", "blob", s[1][1]),
            repository.run("cat-file", "blob", s[2][1]),
        )
        for path, s in _stages(repository).items()
        if s.keys() == {1, 2} and s[1][0] == s[2][0] and s[1][0][:3] == "100"
    }


def remove(repository: Repository, path: Path) -> None:
    repository.run("rm", "--quiet", "--force", "--", repository.name(path))


def check_out(repository: Repository, path: Path, data: bytes) -> None:
    """Write a file from the form in which git stores it, with its line ends and filters."""
    blob = (
        repository.run("hash-object", "-w", "--no-filters", "--stdin", feed=data).decode().strip()
    )
    name = repository.name(path)
    write_atomically(path, repository.run("cat-file", "--filters", f"--path={name}", blob))


def stage(repository: Repository, paths: Iterable[Path]) -> None:
    if names := b"\0".join(os.fsencode(repository.name(path)) for path in paths):
        listed = ("--pathspec-from-file=-", "--pathspec-file-nul")
        repository.run("add", "--force", *listed, feed=names)


def conclude(repository: Repository) -> bool:
    """Commit, under the author's name and past the hooks, as git's pick does. False if empty."""
    if not repository.run("diff", "--cached", "--name-only"):
        repository.run("reset", "--quiet")
        return False
    repository.run("commit", "--quiet", "--no-verify", "--no-edit", "--cleanup=whitespace")
    return True


def install_driver(repository: Repository, suffixes: Iterable[str]) -> None:
    """In this clone only. Should codemark go, git merges these files in its usual way again."""
    own = quoted([Path(sys.executable).as_posix(), "-P", "-m", "codemark.hooks.merge"])
    usual = "git merge-file --marker-size=%L -L ours -L base -L theirs %A %O %B"
    command = f"{own.replace('%', '%%')} %O %A %B ./%P || {usual} || exit 1"
    repository.run("config", f"merge.{_DRIVER}.name", "merge marked code as if it had no mark")
    repository.run("config", f"merge.{_DRIVER}.driver", command)
    path = repository.state_file("info/attributes")
    lines = path.read_bytes().splitlines() if path.exists() else []
    wanted = (f"*{suffix} merge={_DRIVER}".encode() for suffix in suffixes)
    path.parent.mkdir(exist_ok=True)
    # Of two lines the later wins, so the user's own stay last.
    write_atomically(
        path, b"".join(x + b"\n" for x in [*(x for x in wanted if x not in lines), *lines])
    )
