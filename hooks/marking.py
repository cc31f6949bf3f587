"""Mark what is staged, without harm to the unstaged work that pre-commit has put aside."""

from __future__ import annotations

import contextlib
import os
import sys
from dataclasses import replace
from pathlib import Path

from codemark.base.phrases import inert
from codemark.base.process import quoted
from codemark.base.textfile import TextFile, write_atomically
from codemark.cli.mark import print_summary
from codemark.cli.terminal import TerminalProgress
from codemark.gate.jobs import UnitJob
from codemark.marking import pipeline
from codemark.marking.selection import Selection, unit_digests
from codemark.project.config import STATE_FOLDER
from codemark.project.discovery import shown
from codemark.project.git import changes
from codemark.project.git.stash import Stash, find_stash
from codemark.project.originals import ORIGINALS_FILE
from codemark.project.record import RECORD_FILE
from codemark.registry.store import REGISTRY_FILE

from .checking import markable, print_units, request_for, selection_of
from .context import Project, is_committing


def _paths(project: Project) -> list[Path]:
    """The staged files. `pre-commit run --all-files` has none, and means them all."""
    repository = project.repository
    if since := os.environ.get("PRE_COMMIT_FROM_REF"):
        return changes.changed_since(repository, since)
    staged = changes.staged(repository)
    return staged if staged or is_committing() else changes.tracked(repository)


def _state_files(project: Project) -> list[Path]:
    return [project.root / name for name in (RECORD_FILE, REGISTRY_FILE, ORIGINALS_FILE)]


def _half_staged(selection: Selection, stash: Stash) -> list[UnitJob]:
    """The units to be marked that the unstaged changes touch."""
    found = []
    for file in selection.files:
        if file.pending and file.path in stash.files:
            really: list[str] = []
            with contextlib.suppress(ValueError):
                source = TextFile.decode(stash.files[file.path]).source
                really = unit_digests(source, file.language, selection.record)
            scanner = file.language.reader.scanner
            digests = {job: selection.record.digest(job.original, scanner) for job in file.pending}
            found += [job for job, digest in digests.items() if digest not in really]
    return found


def _add_command(paths: list[Path]) -> str:
    return inert(quoted(["git", "add", "--", *map(shown, paths)]))


def _is_blocked(project: Project, selection: Selection, stash: Stash) -> bool:
    """Whether marking must wait for the user to stage something. If so, say what."""
    unstaged = [path for path in _state_files(project) if path in stash.files]
    if jobs := _half_staged(selection, stash):
        print("These functions have unstaged changes too, which marking could break:")
        print_units(jobs)
        paths = [*dict.fromkeys(job.file.path for job in jobs), *unstaged]
        print(f"Stage each function whole, and commit again:\n  {_add_command(paths)}")
    elif unstaged:
        print("The record or the registry has unstaged changes. Stage it, and commit again:")
        print(f"  {_add_command(unstaged)}")
    return bool(jobs) or bool(unstaged)


def _offered(project: Project, selection: Selection, tag: str | None) -> frozenset[str]:
    """The digests that entered the record after the last commit."""
    repository, record = project.repository, project.root / RECORD_FILE
    committed = repository.answer("cat-file", "blob", f"HEAD:{repository.name(record)}") or ""
    before = selection_of(project, {record: os.fsencode(committed)}, tag).record
    return selection.record.digests - before.digests


def _include_new_record(project: Project) -> int:
    """`git commit -a` and `git add -u` pass over a record that git does not track yet."""
    repository = project.repository
    new = changes.untracked(repository, project.root / STATE_FOLDER) if is_committing() else []
    if not any(path in new for path in _state_files(project)):
        return 0
    if "next-index" in os.environ["GIT_INDEX_FILE"]:  # `git commit PATH` discards this index.
        print(f"The record belongs in this commit:\n  {_add_command(new)}")
        return 1
    repository.run("add", "--", *map(repository.name, new))
    return 0


def _read(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _restore(originals: dict[Path, bytes | None]) -> None:
    for path, data in originals.items():
        if data is None:
            path.unlink()
        else:
            write_atomically(path, data)


def mark_staged(project: Project, tag: str | None) -> int:
    if not (paths := markable(project, _paths(project))):
        return 0
    request = request_for(project, paths, tag)
    _, selection = pipeline.select(request)
    if not (waiting := [file.path for file in selection.files if file.pending]):
        return _include_new_record(project)
    stash = find_stash(project.repository)
    if stash and _is_blocked(project, selection, stash):
        return 1

    record = project.root / RECORD_FILE
    before = {path: _read(path) for path in (*waiting, *_state_files(project))}
    request = replace(request, paths=waiting, offered=_offered(project, selection, tag))
    with TerminalProgress() as progress:
        result = pipeline.run(request, progress)
    changed = {path: data for path, data in before.items() if _read(path) != data}
    partly = [path for path in changed if stash and path in stash.files]
    if stash and partly and not stash.still_applies(project.repository):
        _restore(changed)
        print("Nothing was marked, because the marks lie too close to unstaged changes.")
        print(f"Stage those too, or set them aside, and commit again:\n  {_add_command(partly)}")
        return 1

    print_summary(result, "Marked", sys.stdout)
    if changed:
        whole = [path for path in changed if path not in (*partly, *_state_files(project))]
        print("Review the changes with `git diff`, stage them with the record, and commit again:")
        print(f"  {_add_command([*whole, record.parent])}")
        if partly:
            print("  " + _add_command(partly).replace("add", "add --patch", 1))
    return int(bool(changed) or any(file.status == "skipped" for file in result.files))
