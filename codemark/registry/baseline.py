"""The copies that the owner knows of and has accepted. git merges the file by union.

Each line is a keyed seal and a JSON list: the copy's path, its source and its unit. The seal keeps
a suspect from bringing a baseline of its own.
"""

from __future__ import annotations

import hmac
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any, write_atomically
from codemark.registry.entries import Entry
from codemark.scheme.secret import Secret

BASELINE_NAME = "baseline"
_VERSION = 1
_HEADER = (
    f"# codemark baseline, format {_VERSION}. Delete a line to have its copy reported again.\n"
)
_COMMIT = re.compile(r"@[0-9a-f]{7,64}(?=/)")


class Baseline:
    def __init__(self, path: Path, keys: Sequence[Secret]) -> None:
        self.path = path
        self._secrets = [key.derive("baseline") for key in keys]
        text = decode_any(path.read_bytes()) if path.is_file() else ""
        for version in re.findall(r"(?m)^# codemark baseline, format (\d+)", text):
            if int(version) > _VERSION:
                raise CodemarkError(f"{path} has format {version}; upgrade codemark to read it")
        self._lines = set(re.findall(r"(?m)^[0-9a-f]{16} \[.*\]", text))

    def _sealed(self, suspect: str, entry: Entry) -> list[str]:
        said = json.dumps([_COMMIT.sub("", suspect).removeprefix("./"), entry.path, entry.name])
        seals = (hmac.digest(secret, said.encode(), "sha256") for secret in self._secrets)
        return [f"{seal.hex()[:16]} {said}" for seal in seals]

    def has(self, suspect: str, entry: Entry) -> bool:
        return bool(self._lines) and not self._lines.isdisjoint(self._sealed(suspect, entry))

    def accept(self, copies: Iterable[tuple[str, Entry]]) -> None:
        if new := {self._sealed(*copy)[0] for copy in copies if not self.has(*copy)}:
            self._lines |= new
            lines = sorted(self._lines, key=lambda line: line.partition(" ")[::-1])
            write_atomically(self.path, (_HEADER + "".join(f"{x}\n" for x in lines)).encode())
