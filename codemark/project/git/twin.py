"""A throwaway repository for the scratch copy, for tests that ask git about their project."""

from __future__ import annotations

import contextlib
import os
import shutil
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.project.git.repository import Repository


def give_history(root: Path, copy: Path) -> None:
    """Give the copy the project's commits, branches, tags and index, if it has any.

    Objects are borrowed read-only, and there is no remote and no hook, so nothing that a test
    does with git reaches the user's repository.
    """
    with contextlib.suppress(CodemarkError, OSError):
        real = Repository(root)
        hashing = real.answer("rev-parse", "--show-object-format")
        (copy / ".git").mkdir()
        twin = Repository(copy)
        twin.run("init", "--quiet", "--template=", f"--object-format={hashing}")
        borrowed = os.fsencode(real.state_file("objects").resolve())
        (copy / ".git/objects/info/alternates").write_bytes(borrowed + b"\n")
        if (cuts := real.state_file("shallow")).is_file():
            shutil.copy(cuts, copy / ".git")

        # One file for all refs: a repository can have many thousands of tags.
        refs = real.run("for-each-ref", "--format=%(objectname) %(refname)")
        (copy / ".git/packed-refs").write_bytes(refs)
        if branch := real.answer("symbolic-ref", "-q", "HEAD"):
            twin.run("symbolic-ref", "HEAD", branch)
        elif commit := real.answer("rev-parse", "HEAD"):
            twin.run("update-ref", "--no-deref", "HEAD", commit)

        entries = real.run("ls-files", "--stage", "-z", "--", real.name(root))
        entries = entries.replace(b"\t" + os.fsencode(real.name(root)) + b"/", b"\t")
        twin.run("update-index", "-z", "--index-info", feed=entries)
        for setting in ("user.name", "user.email", "core.autocrlf"):
            if value := real.answer("config", setting):
                twin.run("config", "--", setting, value)
