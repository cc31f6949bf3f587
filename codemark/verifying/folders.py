"""Every file below a folder. No link is followed, and no ignore file is obeyed."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterator
from typing import IO

from codemark.project.skipped import SkippedFile
from codemark.verifying import archives
from codemark.verifying.suspects import Found

_NO_FOLLOW = getattr(os, "O_NOFOLLOW", 0)
_COMMIT = re.compile(rb"[0-9a-f]{40}(?:[0-9a-f]{24})?\b")


def _open_regular(path: str, *, follow: bool = False) -> IO[bytes]:
    """Open without waiting on a FIFO that has taken the file's place since it was listed."""
    extra = getattr(os, "O_NONBLOCK", 0) | (0 if follow else _NO_FOLLOW)
    stream = open(path, "rb", opener=lambda name, flags: os.open(name, flags | extra))  # noqa: SIM115
    if not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
        stream.close()
        raise OSError(0, "not a regular file")
    return stream


def _unreadable(path: str, error: OSError) -> SkippedFile:
    return SkippedFile(path, f"unreadable: {error.strerror}")


def file_contents(path: str, *, named: bool = False) -> Iterator[Found]:
    try:
        with _open_regular(path, follow=named) as stream:
            yield from archives.contents(
                path, stream, os.fstat(stream.fileno()).st_size, named=named
            )
    except OSError as error:
        yield _unreadable(path, error)


def walk(top: str) -> Iterator[Found]:
    for entry in listing(top):
        yield from file_contents(entry) if isinstance(entry, str) else [entry]


def listing(top: str) -> Iterator[str | SkippedFile]:
    pending = [top]
    while pending:
        folder = pending.pop()
        try:
            with os.scandir(folder) as unsorted:
                entries = sorted(unsorted, key=lambda entry: entry.name)
        except OSError as error:
            yield _unreadable(folder, error)
            continue
        below = []
        for entry in entries:
            path = entry.name if folder == os.curdir else entry.path
            if entry.is_symlink():
                yield SkippedFile(path, "a link, which is not followed")
            elif entry.is_file():
                yield path
            elif not entry.is_dir():
                yield SkippedFile(path, "not a regular file")
            elif entry.name == ".git" and os.path.lexists(os.path.join(path, "HEAD")):
                yield SkippedFile(path, "git's own data; --history reads it")
            else:
                below.append(path)
        pending += reversed(below)


def checked_out_commit(folder: str) -> str | None:
    """What HEAD names, read by hand: git would obey the suspect's configuration."""

    def state(name: str) -> bytes:
        try:
            with _open_regular(os.path.join(folder, ".git", name)) as stream:
                return stream.read(1 << 22)
        except OSError:
            return b""

    head = state("HEAD")
    if branch := re.fullmatch(rb"ref: (refs(?:/\w[\w.+-]*)+)\s*", head):
        packed = (
            line for line in state("packed-refs").splitlines() if line.endswith(b" " + branch[1])
        )
        head = state(branch[1].decode()) or next(packed, b"")
    commit = _COMMIT.match(head)
    return commit[0].decode() if commit else None
