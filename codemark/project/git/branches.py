"""Which branch a hook is working for, and whether that is a release branch."""

from __future__ import annotations

import os
from collections.abc import Iterable
from fnmatch import fnmatchcase

from codemark.project.config import Config
from codemark.project.git.repository import Repository

_HEADS = "refs/heads/"
# A pull request is judged by the branch that it would change, so targets come first.
_CI_VARIABLES = (
    "GITHUB_BASE_REF",
    "CI_MERGE_REQUEST_TARGET_BRANCH_NAME",
    "GITHUB_REF_NAME",
    "CI_COMMIT_BRANCH",
)


def is_release(branches: Iterable[str], config: Config) -> bool:
    return any(fnmatchcase(name, glob) for name in branches for glob in config.release_branches)


def current_branch(repository: Repository) -> str | None:
    """The branch that is checked out; if HEAD is detached, the one being rebased or built."""
    if head := repository.answer("symbolic-ref", "-q", "HEAD"):
        return head.removeprefix(_HEADS)
    for name in ("rebase-merge/head-name", "rebase-apply/head-name"):
        if (path := repository.state_file(name)).is_file():
            return os.fsdecode(path.read_bytes()).strip().removeprefix(_HEADS)
    return next(filter(None, map(os.environ.get, _CI_VARIABLES)), None)


def branches_at_head(repository: Repository) -> list[str]:
    """The local and remote branches whose tip is checked out."""
    query = ("for-each-ref", "--points-at=HEAD", "--format=%(refname)", _HEADS, "refs/remotes/")
    refs = (repository.answer(*query) or "").splitlines()
    return list(map(_branch_of, refs))


def release_refs(repository: Repository, config: Config) -> list[str]:
    """The commits at the tips of the local and remote release branches."""
    query = ("for-each-ref", "--format=%(objectname) %(refname)", _HEADS, "refs/remotes/")
    tips = map(str.split, (repository.answer(*query) or "").splitlines())
    return sorted({commit for commit, ref in tips if is_release([_branch_of(ref)], config)})


def _branch_of(ref: str) -> str:
    return ref.split("/", 2 if ref.startswith(_HEADS) else 3)[-1]


def pushed_branch() -> str | None:
    """The branch on the remote that pre-commit's pre-push stage is about to update."""
    return os.environ.get("PRE_COMMIT_REMOTE_BRANCH", "").removeprefix(_HEADS) or None
