"""The registry's file: lines of `key path entries`, which git merges by union.

A line holds the entries that one run added for one source file, sealed with AES-SIV under a subkey.
So it says nothing without the key, damage is noticed, and equal entries give equal lines.
"""

from __future__ import annotations

import base64
import functools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any, write_atomically
from codemark.project.config import STATE_FOLDER
from codemark.project.locking import state_lock
from codemark.project.state import prepare_state_folder
from codemark.registry.entries import Entry, pack, unpack
from codemark.scheme.secret import Secret

REGISTRY_FILE = f"{STATE_FOLDER}/registry"
_VERSION = 1
_HEADER = f"# codemark registry, format {_VERSION}. Commit this file, and never ship it.\n"
_FORMAT = re.compile(r"^# codemark registry, format (\d+)", re.MULTILINE)
_CONFLICT_MARKERS = ("<<<<<<<", "|||||||", "=======", ">>>>>>>")
_KEY_DIGITS = 16


class Line(NamedTuple):
    key: str
    path: str
    sealed: str

    def __str__(self) -> str:
        return " ".join(self)


def lines_of(path: Path) -> dict[Line, int]:
    """Each line of a registry, under any key, with its number. A file's older lines come first."""
    try:
        text = decode_any(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return {}
    for version in _FORMAT.findall(text):
        if int(version) > _VERSION:
            raise CodemarkError(f"{path} has format {version}; upgrade codemark to read it")
    found: dict[Line, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if (fields := line.split()) and not fields[0].startswith(("#", *_CONFLICT_MARKERS)):
            if len(fields) != 3 or not re.fullmatch(f"[0-9a-f]{{{_KEY_DIGITS}}}", fields[0]):
                raise _damaged(path, number)
            found.setdefault(Line(*fields), number)
    return found


def _damaged(path: Path, number: int) -> CodemarkError:
    return CodemarkError(
        f"{path} is damaged at line {number}; restore it from git or a backup, or delete that "
        "line and run `codemark register`"
    )


class Registry:
    """What one key has registered."""

    def __init__(self, path: Path, key: Secret) -> None:
        self.path = path
        self.key = key
        self._key_name = key.fingerprint[:_KEY_DIGITS]
        self._cipher = AESSIV(key.derive("registry"))
        self._all = lines_of(path)
        self.lines = [line for line in self._all if line.key == self._key_name]
        self.opened = functools.lru_cache(maxsize=1024)(self._open)

    @property
    def has_other_keys(self) -> bool:
        return len(self._all) > len(self.lines)

    def _open(self, line: Line) -> list[Entry]:
        try:
            data = self._cipher.decrypt(base64.b64decode(line.sealed), [line.path.encode()])
        except (InvalidTag, ValueError):
            raise _damaged(self.path, self._all[line]) from None
        return unpack(unquote(line.path, errors="surrogateescape"), data)

    def entries(self) -> Iterator[Entry]:
        for line in self.lines:
            yield from self.opened(line)

    def add(self, entries: Iterable[Entry]) -> list[Entry]:
        """Write those that it lacks, and return them. Nothing is ever taken out."""
        by_path: dict[str, list[Entry]] = {}
        for entry in entries:
            by_path.setdefault(quote(entry.path, errors="surrogateescape"), []).append(entry)
        if not by_path:
            return []
        with state_lock(self.path.parent.parent):
            return self._add(by_path)

    def _add(self, by_path: dict[str, list[Entry]]) -> list[Entry]:
        self._all = lines_of(self.path)
        known: dict[tuple[str, str], list[Entry]] = {}
        for line in self._all:
            if line.key == self._key_name and line.path in by_path:
                for entry in self.opened(line):
                    known.setdefault((line.path, entry.name), []).append(entry)
        added, lines = [], list(self._all)
        for path, offered in by_path.items():
            if new := [e for e in offered if all(map(e.adds_to, known.get((path, e.name), ())))]:
                sealed = base64.b64encode(self._cipher.encrypt(pack(new), [path.encode()]))
                lines.append(Line(self._key_name, path, sealed.decode()))
                added += new
        if added:
            prepare_state_folder(self.path.parent.parent)
            # In order of path, two branches seldom add lines at the same place.
            lines.sort(key=lambda line: line.path)
            write_atomically(self.path, (_HEADER + "".join(f"{x}\n" for x in lines)).encode())
        return added
