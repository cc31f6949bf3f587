"""Find the unmarked units in what is being committed, pushed or built."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from codemark.base.phrases import counted, inert
from codemark.base.process import quoted
from codemark.base.textfile import decode_any
from codemark.cli.mark import unusual_lines
from codemark.gate.jobs import UnitJob
from codemark.languages import markable_for
from codemark.marking import pipeline, scope
from codemark.marking.request import Request
from codemark.marking.selection import Selection
from codemark.project.config import STATE_FOLDER
from codemark.project.discovery import shown
from codemark.project.git import changes, sparse
from codemark.project.keys import find_key, has_key
from codemark.project.record import RECORD_FILE, languages_in

from .context import Project, is_committing

_UNITS_SHOWN = 20


def markable(project: Project, paths: Iterable[Path], record: str | None = None) -> list[Path]:
    """Those that the hooks answer for. It takes no key to tell."""
    config, begun = project.config, languages_in(project.root, record)
    inside = (path for path in paths if path.is_relative_to(project.root))
    return [
        p for p in inside if not scope.why_unchecked(p, config, begun) and markable_for(p, config)
    ]


def _sources(project: Project, paths: Iterable[Path]) -> list[Path]:
    """Also those that cannot be marked, so that the check can say what it did not cover."""
    inside = (path for path in paths if path.is_relative_to(project.root))
    return [path for path in inside if scope.is_source(path) or markable_for(path, project.config)]


def request_for(project: Project, paths: list[Path], tag: str | None) -> Request:
    key = find_key(project.config.key_fingerprint)
    return Request(project.root, paths, key, project.config, tag=tag, named=False)


def selection_of(project: Project, files: Mapping[Path, bytes], tag: str | None) -> Selection:
    """The units of these versions of files, held against the record that is among them."""
    record = decode_any(files.get(project.root / RECORD_FILE, b""))
    _, selection = pipeline.select(request_for(project, [], tag), record)
    for path, data in files.items():
        selection.add_version(path, data)
    return selection


def print_units(jobs: list[UnitJob]) -> None:
    for job in jobs[:_UNITS_SHOWN]:
        print(inert(f"  {shown(job.file.path)}:{job.unit.line} {job.unit.name}"))
    if len(jobs) > _UNITS_SHOWN:
        print(f"  and {len(jobs) - _UNITS_SHOWN:,} more")


def _files_to_check(project: Project, tip: str | None) -> dict[Path, bytes]:
    """A push's last commit, a commit's staged files, or else the tracked files as they are."""
    repository, record = project.repository, project.root / RECORD_FILE
    if tip:
        objects = changes.blobs(repository, changes.commit_of(repository, tip))
        paths = sorted(objects.keys() - changes.ignored(repository))
    elif is_committing():
        paths = changes.staged(repository)
        objects = changes.blobs(repository, only=[*paths, record])
    else:
        wanted = (*_sources(project, changes.tracked(repository)), record)
        hidden = sparse.hidden(project.root)
        unseen = sparse.contents(
            project.root, _sources(project, hidden) + [record] * (record in hidden)
        )
        return {path: path.read_bytes() for path in wanted if path.is_file()} | unseen
    wanted = (*_sources(project, paths), record)
    return changes.contents(repository, {p: objects[p] for p in wanted if p in objects})


def check_release(project: Project, tag: str | None, tip: str | None, branch: str = "") -> int:
    """`tip` is the commit that is being pushed, if one is."""
    files = _files_to_check(project, tip)
    if not _sources(project, files):
        return 0
    recorded = decode_any(files.get(project.root / RECORD_FILE, b""))
    if not markable(project, files, recorded) and not has_key(project.config.key_fingerprint):
        print("Nothing was checked: no file is in a language that this project marks.")
        return 0
    selection = selection_of(project, files, tag)
    skipped = ((shown(path), reason) for path, reason in selection.skipped.items())
    for line in unusual_lines(skipped, "Not checked"):
        print(line)
    unmarked = [job for file in selection.files for job in file.pending]
    if not unmarked:
        return 0
    subject = f"The release branch {inert(branch)}" if branch else "This release branch"
    print(f"{subject} has {counted(len(unmarked), 'function')} not marked yet:")
    print_units(unmarked)
    where = "--staged" if is_committing() else shown(project.root)
    command = inert(quoted(["codemark", "mark", where, *[f"--tag={tag}"] * bool(tag)]))
    state = inert(shown(project.root / STATE_FOLDER))
    print(f"Run `{command}` on that branch, and commit the result together with {state}/.")
    return 1
