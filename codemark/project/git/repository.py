"""Run git in a working tree."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.project.environment import GIT_STATE, child_environment


class _Distrusted(CodemarkError):
    """git will answer nothing here, which must not pass for "no such branch"."""


def top_of(path: Path) -> Path | None:
    path = path.resolve()
    return next((folder for folder in (path, *path.parents) if (folder / ".git").exists()), None)


class Repository:
    def __init__(self, inside: Path, **variables: str) -> None:
        # With GIT_DIR set, as in a linked worktree's hooks, git takes any folder for the top.
        if (top := top_of(inside)) is None:
            raise CodemarkError(f"{inside} is not in a git repository; run `git init`")
        self.top = top
        self._environment = child_environment() | {
            "GIT_OPTIONAL_LOCKS": "0",
            "GIT_LITERAL_PATHSPECS": "1",
        }
        if top == top_of(Path.cwd()):  # Under `commit -a`, the index is a temporary one.
            self._environment |= {name: os.environ[name] for name in GIT_STATE & os.environ.keys()}
        self._environment |= variables

    def run(self, *arguments: str, feed: bytes = b"", timeout: float | None = None) -> bytes:
        try:
            done = subprocess.run(
                ["git", *arguments],
                cwd=self.top,
                env=self._environment,
                input=feed,
                capture_output=True,
                timeout=timeout,
            )
        except FileNotFoundError:
            raise CodemarkError("git is not on the PATH; install it") from None
        except subprocess.TimeoutExpired:
            raise CodemarkError(f"git {arguments[0]} took more than {timeout} s") from None
        if done.returncode and b"safe.directory" in done.stderr:
            raise _Distrusted(
                f"{self.top} belongs to another user, so git refuses it; if you trust it, add it "
                "to safe.directory in git's global settings"
            )
        if done.returncode:
            reason = os.fsdecode(done.stderr).strip().partition("\n")[0]
            verb = next(word for word in arguments if word != "-c" and "=" not in word)
            raise CodemarkError(f"git {verb} failed: {reason or 'no reason given'}")
        return done.stdout

    def answer(self, *arguments: str, timeout: float | None = None) -> str | None:
        """What git prints, or None if it prints nothing or fails."""
        try:
            return os.fsdecode(self.run(*arguments, timeout=timeout)).strip() or None
        except _Distrusted:
            raise
        except CodemarkError:
            return None

    def name(self, path: Path) -> str:
        """A path as git spells it."""
        return path.relative_to(self.top).as_posix()

    def state_file(self, name: str) -> Path:
        """A file of git's own, wherever this worktree keeps it."""
        return self.top / os.fsdecode(self.run("rev-parse", "--git-path", name)).rstrip("\n")
