"""The unstaged changes that pre-commit has put aside while its hooks run.

It applies them again as a patch. One that uses a variable which a hook has renamed meanwhile
can apply cleanly, and leave the user's working copy broken.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.project.git import changes
from codemark.project.git.repository import Repository

_APPLY = ("apply", "--whitespace=nowarn")


@dataclass(frozen=True)
class Stash:
    patch: Path
    files: dict[Path, bytes]
    """What each file with unstaged changes really holds."""

    def still_applies(self, repository: Repository) -> bool:
        for settings in ((), ("-c", "core.autocrlf=false")):  # pre-commit tries both.
            try:
                repository.run(*settings, *_APPLY, "--check", str(self.patch))
            except CodemarkError:
                continue
            return True
        return False


def _patch_of_this_run() -> Path | None:
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    store = Path(os.environ.get("PRE_COMMIT_HOME") or Path(cache, "pre-commit"))
    return max(store.resolve().glob(f"patch*-{os.getppid()}"), default=None)


def find_stash(repository: Repository) -> Stash | None:
    if not os.environ.get("PRE_COMMIT") or (patch := _patch_of_this_run()) is None:
        return None
    with tempfile.TemporaryDirectory(prefix="codemark-") as folder:
        index = shutil.copy(repository.state_file("index"), folder)
        trial = Repository(repository.top, GIT_INDEX_FILE=index)
        try:
            trial.run(*_APPLY, "--cached", str(patch))
        except CodemarkError:
            return None  # An earlier process with the same number left it.
        differing = changes.blobs(trial).items() - changes.blobs(repository).items()
    return Stash(patch, changes.contents(repository, dict(differing)))
