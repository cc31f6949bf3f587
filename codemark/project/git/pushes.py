"""The release branches of a push.

pre-commit keeps git's list of refs to itself, and tells its hooks of the first one only. The
others are read from the `git push` command that started the hook.
"""

from __future__ import annotations

import contextlib
import os
import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from codemark.project.config import Config
from codemark.project.git.branches import is_release, pushed_branch
from codemark.project.git.repository import Repository

_HEADS = "refs/heads/"
_GENERATIONS = 6
_WITH_A_VALUE = ("-o", "--push-option", "--repo", "--receive-pack", "--exec")
_EVERY_BRANCH = ("--all", "--branches", "--mirror")
_WILDCARD = f"{_HEADS}*:{_HEADS}*"


def _process(number: int) -> tuple[int, list[str]]:
    """Its parent, and its command's words."""
    if (folder := Path("/proc", str(number))).is_dir():
        parent = (folder / "stat").read_bytes().rpartition(b")")[2].split()[1]
        return int(parent), os.fsdecode((folder / "cmdline").read_bytes()).split("\0")[:-1]
    query = ["ps", "-ww", "-o", "ppid=", "-o", "args=", "-p", str(number)]
    found, *words = os.fsdecode(subprocess.run(query, capture_output=True).stdout).split()
    return int(found), words


def _push_arguments() -> list[str] | None:
    number = os.getppid()
    with contextlib.suppress(OSError, ValueError, IndexError):
        for _ in range(_GENERATIONS):
            number, words = _process(number)
            if Path(words[0]).stem == "git":
                return words[words.index("push") + 1 :]
    return None


def _refspecs(repository: Repository, arguments: Sequence[str] | None, remote: str) -> list[str]:
    """Every branch, if the command is not known."""
    if arguments is None or any(word in _EVERY_BRANCH for word in arguments):
        return [_WILDCARD]
    if "--delete" in arguments or "-d" in arguments:
        return []
    pairs = zip(["", *arguments], arguments, strict=False)
    words = [word for before, word in pairs if word[:1] != "-" and before not in _WITH_A_VALUE]
    if words[1:]:
        return words[1:]
    if repository.answer("config", "--bool", f"remote.{remote}.mirror") == "true":
        return [_WILDCARD]
    configured = (repository.answer("config", "--get-all", f"remote.{remote}.push") or "").split()
    return configured or [":"] * (repository.answer("config", "push.default") == "matching")


def _tips(repository: Repository, prefix: str) -> dict[str, str]:
    listing = repository.answer("for-each-ref", "--format=%(refname) %(objectname)", prefix)
    return dict(line.removeprefix(prefix).split() for line in (listing or "").splitlines())


def _updates(
    repository: Repository, refspec: str, theirs: dict[str, str]
) -> Iterator[tuple[str, str]]:
    """Each branch on the remote, with what it is set to."""
    source, _, target = refspec.removeprefix("+").partition(":")
    if not source and not target:
        yield from (
            (name, tip) for name, tip in _tips(repository, _HEADS).items() if name in theirs
        )
    elif "*" in source:
        for ref, tip in _tips(repository, "refs/").items():
            pattern = re.escape(source.removeprefix("refs/")).replace(r"\*", "(.*)")
            if match := re.fullmatch(f"(?:heads/)?{pattern}", ref):
                yield (target or source).replace("*", match[1]).removeprefix(_HEADS), tip
    elif source:
        query = ("rev-parse", "-q", "--verify")
        full = repository.answer(*query, "--symbolic-full-name", "--end-of-options", source)
        if commit := repository.answer(*query, "--end-of-options", source + "^{commit}"):
            yield (target or full or source).removeprefix(_HEADS), commit


def pushed_releases(repository: Repository, config: Config) -> dict[str, str]:
    """The commit that each release branch on the remote is about to get."""
    remote = os.environ.get("PRE_COMMIT_REMOTE_NAME", "origin")
    theirs = _tips(repository, f"refs/remotes/{remote}/")
    found = {
        branch: tip
        for refspec in _refspecs(repository, _push_arguments(), remote)
        for branch, tip in _updates(repository, refspec, theirs)
        if theirs.get(branch) != tip
    }
    if first := pushed_branch():
        found[first] = pushed_tip()
    return {branch: tip for branch, tip in found.items() if is_release([branch], config)}


def pushed_tip() -> str:
    """That of the one ref which pre-commit names."""
    variables = ("PRE_COMMIT_TO_REF", "PRE_COMMIT_LOCAL_BRANCH")
    return next(filter(None, map(os.environ.get, variables)), "HEAD")
