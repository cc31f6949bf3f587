"""One commit of `codemark pick`: apply it to the unmarked code, mark that, and commit."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.languages import BY_SUFFIX
from codemark.marking import pipeline
from codemark.marking.fixes.merging import Merger
from codemark.marking.request import Request
from codemark.marking.results import MarkResult
from codemark.project.config import STATE_FOLDER
from codemark.project.discovery import shown
from codemark.project.git import changes, picks
from codemark.project.git.repository import Repository

_CONFLICT = re.compile(rb"(?m)^<{7} ")


def install(root: Path) -> None:
    code = (s for s, language in BY_SUFFIX.items() if language.marking and language.name != "prose")
    picks.install_driver(Repository(root), code)


def apply(request: Request, commit: str, mainline: int | None) -> list[Path]:
    """Begin to pick the commit. The files returned have conflicts that no mark has caused."""
    repository, merger = Repository(request.root), Merger(request)
    resolved = []
    for path, versions in picks.begin(repository, commit, mainline).items():
        _, result = merger.merge(path, versions, commit[:12], theirs_too=False)
        if result:
            picks.check_out(repository, path, result.data)
            resolved += [path] * result.is_clean
    picks.stage(repository, resolved)
    for path, (base, ours) in picks.deleted(repository).items():
        if merger.differ_in_marks_only(path, base, ours):
            picks.remove(repository, path)
    return picks.unmerged(repository)


def restore_marks(request: Request) -> None:
    """A conflict is shown in the unmarked file. Its untouched units now get their marks back."""
    repository, merger = Repository(request.root), Merger(request)
    if left := picks.unmerged(repository):
        raise CodemarkError(f"{shown(left[0])} still has a conflict; resolve it, and `git add` it")
    staged = changes.staged(repository)
    if unstaged := sorted(set(staged) & set(changes.unstaged(repository))):
        raise CodemarkError(
            f"{shown(unstaged[0])} has unstaged changes; `git add` it, or undo them"
        )
    before = changes.contents(repository, changes.blobs(repository, "HEAD", staged))
    for path, data in changes.contents(repository, changes.blobs(repository, only=before)).items():
        if len(_CONFLICT.findall(data)) > len(_CONFLICT.findall(before[path])):
            raise CodemarkError(f"{shown(path)} still has conflict markers; resolve them")
        if (marked := merger.with_marks_of(path, data, before[path])) != data:
            picks.check_out(repository, path, marked)
            picks.stage(repository, [path])


def mark(request: Request, progress: Progress) -> MarkResult:
    """Mark what the pick has staged, and stage the result."""
    repository = Repository(request.root)
    paths = [path for path in changes.staged(repository) if path.is_relative_to(request.root)]
    result = pipeline.run(replace(request, paths=paths, named=False), progress)
    state = request.root / STATE_FOLDER
    edited = [path for path in changes.unstaged(repository) if path.parent == state]
    picks.stage(repository, [*paths, *edited, *changes.untracked(repository, state)])
    return result
