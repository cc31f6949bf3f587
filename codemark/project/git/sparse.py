"""The files that a sparse checkout tracks and does not show."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.project.git import changes
from codemark.project.git.repository import Repository


def hidden(root: Path) -> list[Path]:
    """Those in the project, if it is in a repository."""
    with contextlib.suppress(CodemarkError):
        repository = Repository(root)
        entries = repository.run("ls-files", "-t", "-z", "--", repository.name(root)).split(b"\0")
        paths = (repository.top / os.fsdecode(e[2:]) for e in entries if e.startswith(b"S "))
        return [path for path in paths if not os.path.lexists(path)]
    return []


def contents(root: Path, paths: Iterable[Path]) -> dict[Path, bytes]:
    """These files as the index has them."""
    if not (paths := list(paths)):
        return {}
    repository = Repository(root)
    return changes.contents(repository, changes.blobs(repository, only=paths))
