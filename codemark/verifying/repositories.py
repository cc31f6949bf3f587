"""Read git repositories through a bare clone: nothing is checked out, and no hook can run.

A local repository is cloned too, over git's own protocol, so that its configuration stays behind.
"""

from __future__ import annotations

import contextlib
import io
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from codemark.base.errors import CodemarkError
from codemark.evidence.history import Commit
from codemark.project.discovery import SkippedFile
from codemark.project.environment import child_environment
from codemark.project.keys import KEY_VARIABLE
from codemark.verifying import archives, limits
from codemark.verifying.suspects import Found, Suspect
from codemark.verifying.urls import SCHEMES, is_url, without_credentials

if TYPE_CHECKING:
    import git

_NOT_FILES = {"120000": "a link, which is not followed", "160000": "a submodule; verify its URL"}
_ABSENT = "000000"


def _clone(source: str, folder: str, *options: str) -> str | None:
    """What git has against the clone, if anything. GitPython could put no time limit on it."""
    environment = child_environment() | {
        "GIT_ALLOW_PROTOCOL": ":".join(SCHEMES),
        "GIT_TERMINAL_PROMPT": "0",
        "GIT_NO_LAZY_FETCH": "1",
    }
    command = ["git", "clone", "--quiet", "--no-local", "--template=", *options, "--", source]
    with tempfile.TemporaryFile() as log:
        try:
            status = subprocess.call(
                [*command, folder],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                timeout=limits.GIT_SECONDS,
            )
        except FileNotFoundError:
            raise CodemarkError("git is not on the PATH; install it") from None
        except subprocess.TimeoutExpired:
            return f"it took more than {limits.GIT_SECONDS:.0f} s"
        log.seek(0)
        said = os.fsdecode(log.read(4000)).strip()
    reason = re.search(r"fatal: (.*)", said)
    return (reason[1] if reason else said or "git failed") if status else None


@contextlib.contextmanager
def cloned(source: str, *, tip_only: bool) -> Iterator[Clone]:
    shown = without_credentials(source)
    with tempfile.TemporaryDirectory(prefix="codemark-") as scratch:
        folder = os.path.join(scratch, "clone")
        if not is_url(source):
            failure = _clone(os.path.abspath(source), folder, "--mirror")
        else:
            failure = _clone(source, folder, "--bare", *["--depth=1"] * tip_only)
            if failure and "shallow" in failure:
                failure = _clone(source, folder, "--bare")
        if failure:
            raise CodemarkError(
                f"cannot clone {shown}: {without_credentials(failure)}; "
                "check that it is a git repository that you may read"
            )
        import git

        commands = git.Git(folder)
        commands.update_environment(GIT_DIR=folder, **{KEY_VARIABLE: ""})
        try:
            yield Clone(shown, commands)
        finally:
            commands.clear_cache()


class Clone:
    def __init__(self, name: str, commands: git.Git) -> None:
        self._name = name
        self._git = commands

    def _fields(self, *arguments: str) -> list[str]:
        command = ["git", *arguments]
        output = self._git.execute(command, stdout_as_string=False)
        return os.fsdecode(output).split("\0")

    def resolve(self, ref: str) -> str:
        import git

        for spelling in dict.fromkeys([ref, ref.removeprefix("origin/")]):
            with contextlib.suppress(git.GitCommandError):
                wanted = spelling + "^{commit}"
                return self._fields("rev-parse", "--verify", "--end-of-options", wanted)[0]
        raise CodemarkError(f"{self._name} has no commit {ref!r}; name a branch, tag or commit")

    def _entry(self, commit: str, path: str, mode: str, blob: str) -> Iterator[Found]:
        shown = f"{self._name}@{commit[:12]}/{path}"
        if mode in _NOT_FILES:
            yield SkippedFile(shown, _NOT_FILES[mode])
        elif self._git.get_object_header(blob)[2] > limits.NESTED_ARCHIVE_BYTES:
            yield SkippedFile(shown, limits.TOO_LARGE)
        else:
            data = self._git.get_object_data(blob)[3]
            for found in archives.contents(shown, io.BytesIO(data), len(data)):
                if isinstance(found, Suspect):
                    found = replace(found, commit=commit, blob=blob)
                yield found

    def snapshot(self, commit: str) -> Iterator[Found]:
        for line in filter(None, self._fields("ls-tree", "-r", "-z", commit)):
            details, _, path = line.partition("\t")
            mode, _, blob = details.split()
            yield from self._entry(commit, path, mode, blob)

    def history(self, tips: list[str], commits: list[Commit]) -> Iterator[Found]:
        """Each blob once, under the first commit that holds it. The commits join `commits`."""
        changes = ("--raw", "-z", "--root", "--no-abbrev", "--no-renames", "--no-show-signature")
        order = ("--topo-order", "--reverse", "--diff-merges=first-parent", "--format=%H %P")
        fields = iter(self._fields("log", *changes, *order, *(tips or ["--all"]), "--"))
        seen: set[str] = set()
        for field in filter(None, map(str.strip, fields)):
            if not field.startswith(":"):
                name, *parents = field.split()
                commits.append(Commit(name, parents[0] if parents else None))
                continue
            _, mode, old, new, _ = field.split()
            path, commit = next(fields), commits[-1]
            commit.change[old] -= 1
            if mode != _ABSENT:
                commit.change[new] += 1
                if new not in seen:
                    seen.add(new)
                    yield from self._entry(commit.name, path, mode, new)
