"""The committed file that says what each marked unit was before, so that a fix can be merged.

Its lines are `digest path sealed`, which git merges by union. The digest is the record's, and the
rest is sealed with AES-SIV under a subkey, so the file says nothing without the key.
"""

from __future__ import annotations

import base64
import contextlib
import json
import re
import zlib
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any, write_atomically
from codemark.project.config import STATE_FOLDER
from codemark.project.keys import Key
from codemark.project.state import prepare_state_folder

ORIGINALS_FILE = f"{STATE_FOLDER}/originals"
_VERSION = 1
_HEADER = f"# codemark originals, format {_VERSION}. Commit this file, and never ship it.\n"
_LINE = re.compile(r"^([0-9a-f]{24}) (\S+) (\S+)[ \t]*$", re.MULTILINE)
_Line = tuple[str, str, str]


@dataclass(frozen=True)
class Original:
    path: str
    name: str
    text: bytes
    marked: bytes
    taken: Mapping[str, str]
    """Each name that marking took away, with the one in its place, or "" if that is not known."""
    is_certain: bool = True
    """False if an edit may have been made together with the marking."""


class OriginalsFile:
    def __init__(self, root: Path, key: Key) -> None:
        self._root, self._path = root, root / ORIGINALS_FILE
        self._cipher = AESSIV(key.derive("originals"))

    def _lines(self, data: bytes | None = None) -> set[_Line]:
        if data is None:
            data = self._path.read_bytes() if self._path.exists() else b""
        text = decode_any(data)
        for version in re.findall(r"^# codemark originals, format (\d+)", text, re.MULTILINE):
            if int(version) > _VERSION:
                raise CodemarkError(
                    f"{self._path} has format {version}; upgrade codemark to read it"
                )
        return set(_LINE.findall(text))

    def read(self, others: Iterable[bytes] = ()) -> Iterator[Original]:
        """What this key has sealed, here and in `others`, which are versions of the file."""
        for _, path, sealed in sorted(self._lines().union(*map(self._lines, others))):
            with contextlib.suppress(InvalidTag, ValueError):
                packed = self._cipher.decrypt(base64.b64decode(sealed), [path.encode()])
                name, text, marked, taken = json.loads(zlib.decompress(packed))
                path = unquote(path, errors="surrogateescape")
                yield Original(path, name, text.encode(), marked.encode(), taken)

    def _sealed(self, digest: str, original: Original) -> _Line:
        path = quote(original.path, errors="surrogateescape")
        fields = [original.name, original.text.decode(), original.marked.decode(), original.taken]
        packed = zlib.compress(json.dumps(fields, sort_keys=True).encode(), 9)
        return (
            digest,
            path,
            base64.b64encode(self._cipher.encrypt(packed, [path.encode()])).decode(),
        )

    def add(self, originals: Iterable[tuple[str, Original]]) -> None:
        """Each comes with the digest of its marked text. Hold the state's lock."""
        self._write(self._lines() | {self._sealed(*pair) for pair in originals})

    def keep(self, digests: Container[str]) -> None:
        self._write({line for line in self._lines() if line[0] in digests})

    def _write(self, lines: set[_Line]) -> None:
        if lines != self._lines():
            prepare_state_folder(self._root)
            ordered = sorted(lines, key=lambda line: (line[1], line))
            text = _HEADER + "".join(" ".join(line) + "\n" for line in ordered)
            write_atomically(self._path, text.encode())
