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
from pathlib import Path
from urllib.parse import unquote

from codemark.base.errors import CodemarkError
from codemark.evidence.history import Commit
from codemark.project.environment import child_environment
from codemark.project.skipped import SkippedFile
from codemark.verifying import archives, limits
from codemark.verifying.suspects import Found, Suspect
from codemark.verifying.urls import SCHEMES, is_url, without_credentials

_NOT_FILES = {"120000": "a link, which is not followed", "160000": "a submodule; verify its URL"}
_ABSENT = "000000"
_PACKS = (".git/objects/pack", "objects/pack")
_SHALLOW = "a shallow clone, so older commits were not read; run `git fetch --unshallow` in it"


def _environment() -> dict[str, str]:
    return child_environment() | {
        "GIT_ALLOW_PROTOCOL": ":".join(SCHEMES),
        "GIT_TERMINAL_PROMPT": "0",
        "GIT_NO_LAZY_FETCH": "1",
        "GIT_NO_REPLACE_OBJECTS": "1",
    }


def _clone(source: str, folder: str, *options: str) -> str | None:
    """What git has against the clone, if anything."""
    command = ["git", "clone", "--quiet", "--no-local", "--template=", *options, "--", source]
    with tempfile.TemporaryFile() as log:
        try:
            status = subprocess.call(
                [*command, folder],
                env=_environment(),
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
    return (said or "git failed") if status else None


def _explained(source: str, said: str) -> str:
    folder = Path(unquote(source.removeprefix("file://")))
    if "safe.directory" in said:
        return "it belongs to another user, so git refuses it; verify a copy that you own"
    if any(any((folder / packs).glob("*.promisor")) for packs in _PACKS):
        return (
            "it is a partial clone, which lacks some contents; verify the URL that it was cloned "
            "from, or leave out --history and the ref"
        )
    reason = re.search(r"fatal: (.*)", said)
    cause = without_credentials(reason[1] if reason else said)
    return f"{cause}; check that it is a git repository that you may read"


@contextlib.contextmanager
def cloned(source: str, *, tip_only: bool) -> Iterator[Clone]:
    shown = without_credentials(source)
    with tempfile.TemporaryDirectory(prefix="codemark-") as scratch:
        folder = os.path.join(scratch, "clone")
        if is_url(source) and tip_only:
            failure = _clone(source, folder, "--bare", "--depth=1")
            if failure and "shallow" in failure:
                failure = _clone(source, folder, "--bare")
        else:  # A mirror also has the refs of pull requests.
            place = source if is_url(source) else os.path.abspath(source)
            failure = _clone(place, folder, "--mirror")
        if failure:
            raise CodemarkError(f"cannot clone {shown}: {_explained(source, failure)}")
        with subprocess.Popen(
            ["git", f"--git-dir={folder}", "cat-file", "--batch"],
            env=_environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as objects:
            yield Clone(shown, folder, objects)


class Clone:
    def __init__(self, name: str, folder: str, objects: subprocess.Popen[bytes]) -> None:
        self._name, self._folder, self._objects = name, folder, objects

    def _fields(self, *arguments: str) -> list[str]:
        command = ["git", f"--git-dir={self._folder}", *arguments]
        done = subprocess.run(command, env=_environment(), input=b"", capture_output=True)
        if done.returncode:
            reason = os.fsdecode(done.stderr).strip().partition("\n")[0]
            raise CodemarkError(f"git {arguments[0]} failed in {self._name}: {reason}")
        return os.fsdecode(done.stdout).split("\0")

    def resolve(self, ref: str) -> str:
        for spelling in dict.fromkeys([ref, ref.removeprefix("origin/")]):
            with contextlib.suppress(CodemarkError):
                wanted = spelling + "^{commit}"
                return self._fields("rev-parse", "--verify", "--end-of-options", wanted)[0].strip()
        raise CodemarkError(f"{self._name} has no commit {ref!r}; name a branch, tag or commit")

    def _blob(self, name: str) -> bytes | None:
        """None if it is too large to hold."""
        requests, replies = self._objects.stdin, self._objects.stdout
        assert requests and replies
        requests.write(f"{name}\n".encode())
        requests.flush()
        if not (size := replies.readline().strip().rpartition(b" ")[2]).isdigit():
            raise CodemarkError(f"git cannot read the object {name} of {self._name}")
        if int(size) <= limits.NESTED_ARCHIVE_BYTES:
            return replies.read(int(size) + 1)[:-1]
        for start in range(0, int(size) + 1, limits.MIB):
            replies.read(min(limits.MIB, int(size) + 1 - start))
        return None

    def _entry(self, commit: str, path: str, mode: str, blob: str) -> Iterator[Found]:
        shown = f"{self._name}@{commit[:12]}/{path}"
        if mode in _NOT_FILES:
            yield SkippedFile(shown, _NOT_FILES[mode])
        elif (data := self._blob(blob)) is None:
            yield SkippedFile(shown, limits.TOO_LARGE)
        else:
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
        if os.path.exists(os.path.join(self._folder, "shallow")):
            yield SkippedFile(self._name, _SHALLOW)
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
