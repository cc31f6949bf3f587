"""What workers have read, kept by content, so that a later scan reads only what is new.

An entry holds hashes and line numbers, and nothing that the key decides. Whatever goes wrong
here, the file is simply read again.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import importlib.util
import io
import os
import random
import sys
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from platformdirs import user_cache_path

from codemark.base.version import __version__
from codemark.verifying import limits
from codemark.verifying.workers import Reply, receive_reply, send_reply

OFF_VARIABLE = "CODEMARK_NO_CACHE"
_READERS = "codemark tree_sitter tree_sitter_python tree_sitter_javascript tree_sitter_typescript"
_SHELVES = 16
"""Folders, one for each first digit of a name. Each has its share of the limit."""
_BLOCK = 4096
_SLACK = 1 / 16
"""A shelf is tidied about whenever this much of its room has been written."""


def _files(folder: str) -> Iterator[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if not entry.is_dir():
                yield entry
            elif entry.name != "__pycache__":
                yield from _files(entry.path)


@functools.cache
def _edition() -> bytes:
    """It changes with any code that reads, even where a version number does not."""
    specs = filter(None, map(importlib.util.find_spec, _READERS.split()))
    folders = [folder for spec in specs for folder in spec.submodule_search_locations or ()]
    files = [file for folder in folders for file in _files(folder)]
    stamps = sorted((file.path, file.stat().st_size, file.stat().st_mtime_ns) for file in files)
    return hashlib.sha256(ascii([__version__, sys.version, stamps]).encode()).digest()


def _check(path: Path, body: bytes) -> bytes:
    return zlib.crc32(body, zlib.crc32(path.name.encode())).to_bytes(4)


def _tidy(shelf: Path, room: float) -> None:
    """Keep the entries that were used last."""
    found = [(file.stat(), file.path) for file in _files(str(shelf))]
    for status, path in sorted(found, key=lambda pair: -pair[0].st_mtime_ns):
        if (room := room - status.st_size - _BLOCK) < 0:
            os.unlink(path)


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder, self._edition = folder, _edition()

    def _path(self, identity: tuple[object, ...]) -> Path:
        name = hashlib.sha256(self._edition + ascii(identity).encode()).hexdigest()
        return self._folder / f"{name[0]}/{name}"

    def get(self, identity: tuple[object, ...]) -> Reply | None:
        path = self._path(identity)
        try:
            data = path.read_bytes()
        except OSError:
            return None
        if data[:4] != _check(path, body := data[4:]):
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        return receive_reply(io.BytesIO(body))

    def put(self, identity: tuple[object, ...], reply: Reply) -> None:
        """A failure is not kept, since it may be the machine's."""
        send_reply(stream := io.BytesIO(), reply)
        body, path, room = stream.getvalue(), self._path(identity), limits.CACHE_BYTES / _SHELVES
        if not reply.language or len(body) > room:
            return
        temporary = path.with_suffix(f".{os.urandom(6).hex()}")
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.parent.mkdir(exist_ok=True)
            temporary.write_bytes(_check(path, body) + body)
            os.replace(temporary, path)
            if random.SystemRandom().random() * room * _SLACK < len(body) + _BLOCK:
                _tidy(path.parent, room)
        except OSError:
            with contextlib.suppress(OSError):
                temporary.unlink()


def cache_for(places: Sequence[str]) -> Cache | None:
    """The user's, unless it is switched off or is itself among what is examined."""
    if os.environ.get(OFF_VARIABLE):
        return None
    with contextlib.suppress(OSError, RuntimeError, ValueError):
        folder = user_cache_path("codemark", appauthor=False) / "carriers"
        real = Path(os.path.realpath(folder))
        inside = (real.is_relative_to(os.path.realpath(place)) for place in places)
        if folder.is_absolute() and not any(inside):
            return Cache(folder)
    return None
