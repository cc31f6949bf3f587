"""The committed record of the units that have been processed, changed or not.

It is a text file of sorted lines, `digest path`, that git merges by union. A unit is looked up
by its digest alone, so moving it changes nothing; the path only lets old lines be dropped.
In place of a path, `language:NAME` says that the project has begun to mark that language.
"""

from __future__ import annotations

import hmac
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from urllib.parse import quote

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any, write_atomically
from codemark.project.config import STATE_FOLDER
from codemark.project.keys import Key
from codemark.project.state import prepare_state_folder
from codemark.scheme import ngrams
from codemark.scheme.scanner import Scanner

RECORD_FILE = f"{STATE_FOLDER}/record"
_VERSION = 1
_HEADER = f"# codemark record, format {_VERSION}. Commit this file.\n"
_LINE = re.compile(r"^([0-9a-f]{24}) (\S+)[ \t]*$", re.MULTILINE)
_LANGUAGE = "language:"
_STRING = re.compile(rb"[A-Za-z]{0,2}['\"`]")
_RESPELLED_IN_STRINGS = b"'\"`\\ \t\n(){},"


def _text(root: Path) -> str:
    path = root / RECORD_FILE
    return decode_any(path.read_bytes()) if path.exists() else ""


def languages_in(root: Path, text: str | None = None) -> frozenset[str]:
    """Those that the project has opted into by marking them."""
    return frozenset(re.findall(rf" {_LANGUAGE}(\S+)", _text(root) if text is None else text))


class Record:
    def __init__(self, root: Path, key: Key, frequency: int, text: str | None = None) -> None:
        """`text` stands in for the file, to read the record as some commit has it."""
        self._root = root
        self._secret = key.derive(f"record/{frequency}")
        text = _text(root) if text is None else text
        lines = self._lines(text)
        self.languages = languages_in(root, text)
        self.digests = frozenset(digest for digest, _ in lines)
        self.saved = self.digests
        """The digests in the file, as of the last `save`."""
        self._names = {name for _, name in lines}

    def _lines(self, text: str) -> set[tuple[str, str]]:
        path = self._root / RECORD_FILE
        for version in re.findall(r"^# codemark record, format (\d+)", text, re.MULTILINE):
            if int(version) > _VERSION:
                raise CodemarkError(f"{path} has format {version}; upgrade codemark to read it")
        return set(_LINE.findall(text))

    def digest(self, text: bytes, scanner: Scanner) -> str:
        """Keyed, and blind to layout, comments, quotes and the splitting of strings."""
        return hmac.digest(self._secret, _essence(text, scanner), "sha256").hex()[:24]

    def __contains__(self, digest: str) -> bool:
        return digest in self.digests

    def lists(self, path: Path) -> bool:
        """Whether any unit was recorded while it lay in this file."""
        return _name(path, self._root) in self._names

    def save(
        self, digests: Mapping[Path, list[str]], *, replace: bool, languages: Iterable[str] = ()
    ) -> None:
        """Add these files' units. With `replace`, forget what else was recorded for them.

        Hold the state's lock.
        """
        names = {path: _name(path, self._root) for path in digests}
        before = self._lines(_text(self._root))
        stale = set(names.values()) if replace else set()
        lines = {(digest, name) for digest, name in before if name not in stale}
        lines |= {(digest, names[path]) for path, found in digests.items() for digest in found}
        lines |= {("0" * 24, _LANGUAGE + name) for name in languages}
        self.saved = frozenset(digest for digest, _ in lines)
        if lines == before:
            return
        path = self._root / RECORD_FILE
        prepare_state_folder(self._root)
        ordered = sorted(lines, key=lambda line: line[::-1])
        write_atomically(path, (_HEADER + "".join(f"{d} {n}\n" for d, n in ordered)).encode())


def _essence(text: bytes, scanner: Scanner) -> bytes:
    """What no formatter changes about a text."""
    tokens = scanner.scan(text)
    kept = []
    for index in ngrams.stream(tokens.descriptions).tolist():
        token = tokens.text[index]
        if string := _STRING.match(token):
            token = token[string.end() :].translate(None, _RESPELLED_IN_STRINGS).lower()
        elif re.match(rb"\.?\d", token):
            token = b"%d" % (tokens.descriptions[index] >> 24)
        kept.append(token)
    return b"".join(kept)


def _name(path: Path, root: Path) -> str:
    return quote(path.relative_to(root).as_posix(), errors="surrogateescape")
