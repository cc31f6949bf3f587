"""`codemark pick`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.phrases import inert
from codemark.cli.arguments import count
from codemark.cli.mark import print_summary, raise_if_unsaved
from codemark.cli.terminal import TerminalProgress
from codemark.marking import picking
from codemark.marking.request import Request
from codemark.project.config import find_root, load_config
from codemark.project.discovery import shown
from codemark.project.git import picks
from codemark.project.git.repository import Repository
from codemark.project.keys import find_key, read_key

_INSTALLED = """\
In this clone, git now merges marked code as if it had no mark. The functions that a cherry-pick,
merge, rebase or stash changes come out unmarked: mark them with `codemark mark --since REF`."""
_WAYS_ON = "run `codemark pick --continue`, or undo it with `git cherry-pick --abort`"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("commits", nargs="*", metavar="COMMIT", help="commits, or ranges such as v1..main")
    other = parser.add_mutually_exclusive_group().add_argument
    other("--continue", dest="resume", action="store_true", help="finish the pick that stopped")
    other("--install", action="store_true", help="teach this clone's git to merge marked code")
    add("--mainline", type=count, metavar="N", help="of a merge, the parent to compare it with")
    add("--model", metavar="M", help="as for mark")
    tests = parser.add_mutually_exclusive_group().add_argument
    tests("--test-command", metavar="CMD", help="run at the root of a scratch copy")
    tests("--no-tests", action="store_true", help="rely on static checks alone")
    add("--tag", metavar="T", help="the tag that this branch is marked with")
    add("--key-file", type=Path, metavar="FILE", help="read the key from this file")


def _request(root: Path, arguments: argparse.Namespace) -> Request:
    flags = {"model": arguments.model, "test_command": arguments.test_command}
    config = load_config(root).updated(flags, "command line")
    key = read_key(arguments.key_file) if arguments.key_file else find_key(config.key_fingerprint)
    request = Request(root, [], key, config, arguments.tag, run_tests=not arguments.no_tests)
    request.validate()
    return request


def _finish(request: Request, repository: Repository, commit: str) -> None:
    try:
        with TerminalProgress() as progress:
            result = picking.mark(request, progress)
        raise_if_unsaved(result)
        is_new = picks.conclude(repository)
    except CodemarkError as error:
        raise CodemarkError(f"{error}. The fix is staged; mend that and {_WAYS_ON}") from None
    if any(file.status != "unchanged" or file.left_alone for file in result.files):
        print_summary(result, "Marked", sys.stdout)
    title = inert(picks.title(repository, commit))
    print(f"Picked {title}" if is_new else f"Skipped, as this branch has its changes: {title}")


def _pick(request: Request, repository: Repository, commit: str, mainline: int | None) -> bool:
    picks.require_clean(repository)
    if conflicts := picking.apply(request, commit, mainline):
        print(f"{inert(picks.title(repository, commit))} conflicts with this branch in:")
        print(*(f"  {inert(shown(path))}" for path in conflicts), sep="\n")
        print(f"Resolve that, `git add` the files and {_WAYS_ON}.")
        return False
    _finish(request, repository, commit)
    return True


def run(arguments: argparse.Namespace) -> int:
    root = find_root(Path.cwd())
    repository = Repository(root)
    if arguments.install and arguments.commits:
        raise CodemarkError("--install picks nothing; run it by itself")
    if arguments.install:
        picking.install(root)
        print(_INSTALLED)
        return 0
    waiting = picks.commits_of(repository, arguments.commits)
    if not (waiting or arguments.resume):
        raise CodemarkError("nothing to pick; name a commit, or a range that has some")
    request = _request(root, arguments)
    try:
        if arguments.resume:
            if not (commit := picks.unfinished(repository)):
                raise CodemarkError("no pick is under way; name a commit")
            picking.restore_marks(request)
            _finish(request, repository, commit)
        while waiting:
            if not _pick(request, repository, waiting[0], arguments.mainline):
                return 1
            del waiting[0]
    finally:
        begun = picks.unfinished(repository) if waiting else None
        if rest := " ".join(commit[:12] for commit in waiting if commit != begun):
            print(f"Not picked yet: {rest}")
    return 0
