"""A file of JSON lines that keeps each answer as it arrives, so that none is asked for twice."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

from codemark.auditing.answers import Answer
from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any

_HEADER = {"codemark": "audit transcript", "format": 1}


def _entry(line: str) -> dict[str, object]:
    """Nothing, for a line that a kill has cut short."""
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}


class Transcript:
    def __init__(self, path: Path, suspect: Mapping[str, object]) -> None:
        """Lines about another model, or the same one under other settings, stay and are ignored."""
        self._path = path
        self._suspect = dict(suspect)
        self.answers: dict[str, Answer] = {}
        try:
            data = path.read_bytes() if path.exists() else b""
            lines = decode_any(data).strip().split("\n")
            if lines != [""] and _entry(lines[0]) != _HEADER:
                raise CodemarkError(f"{path} is not a transcript of an audit; name a new file")
            if b"\0" in data:
                raise CodemarkError(f"{path} is not in UTF-8; save it so, or name a new file")
            with path.open("ab") as stream:
                stream.write(json.dumps(_HEADER).encode() * (lines == [""]))
                stream.write(b"\n" * (not data.endswith(b"\n") or lines == [""]))
        except OSError as error:
            raise CodemarkError(f"cannot write {path} ({error.strerror}); name another") from None
        for entry in map(_entry, lines[1:]):
            prompt, text = entry.get("prompt"), entry.get("answer")
            if entry.get("suspect") == self._suspect and isinstance(prompt, str):
                if isinstance(text, str | None):
                    self.answers.setdefault(prompt, Answer(text, bool(entry.get("chat"))))

    def add(self, prompt: str, answer: Answer) -> None:
        entry = {
            "suspect": self._suspect,
            "prompt": prompt,
            "answer": answer.text,
            "chat": answer.is_chat,
        }
        with self._path.open("ab") as stream:
            stream.write(json.dumps(entry).encode() + b"\n")
