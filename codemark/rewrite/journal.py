"""The log of attempts, and the replies that let an interrupted run resume."""

from __future__ import annotations

import contextlib
import hashlib
import hmac
import json
import os
import threading
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from codemark.base.textfile import write_atomically
from codemark.project.config import STATE_FOLDER
from codemark.project.keys import Key

_LOG = "rewrite.log"


class Journal:
    def __init__(self, root: Path, key: Key, *, in_project: bool) -> None:
        """Replies are kept in the user's cache. So is the log, unless the project may change."""
        self._secret = key.derive("rewrite")
        cache = user_cache_path("codemark", appauthor=False)
        cache /= hashlib.sha256(os.fsencode(root)).hexdigest()[:16]
        cache.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.log = root / STATE_FOLDER / _LOG if in_project else cache / _LOG
        self.log.parent.mkdir(exist_ok=True)
        if in_project and not (ignore := self.log.with_name(".gitignore")).exists():
            write_atomically(ignore, f"{_LOG}\n".encode())
        write_atomically(self.log, b"")
        self._file = cache / "samples.jsonl"
        self._lock = threading.Lock()
        self._earlier: dict[str, Any] = {}
        self._used: dict[str, Any] = {}
        for line in self._file.read_bytes().splitlines() if self._file.exists() else ():
            with contextlib.suppress(ValueError, TypeError):  # A kill can cut the last line short.
                self._earlier.update(json.loads(line))

    def name(self, question: object) -> str:
        """Keyed, so that it can seed the sampling and tells nothing of the question."""
        return hmac.digest(self._secret, repr(question).encode(), "sha256")[:16].hex()

    def recall(self, name: str) -> Any:
        if name in self._earlier:
            self._used[name] = self._earlier[name]
        return self._earlier.get(name)

    def keep(self, name: str, answer: object) -> None:
        with self._lock, self._file.open("a", encoding="utf-8") as stream:
            stream.write("\n" + json.dumps({name: answer}))
            self._used[name] = answer

    def note(self, **entry: object) -> None:
        with self._lock, self.log.open("a", encoding="utf-8") as stream:
            stream.write(json.dumps(entry) + "\n")

    def close(self) -> None:
        """Forget the replies that this run had no use for."""
        write_atomically(self._file, json.dumps(self._used).encode())
