"""A file to be examined, wherever it came from."""

from __future__ import annotations

from dataclasses import dataclass

from codemark.project.skipped import SkippedFile


@dataclass(frozen=True)
class Suspect:
    path: str
    """As reports show it. It is never opened."""
    data: bytes
    named: bool = False
    """Whether the user pointed at this very file, so that it is read whatever it looks like."""
    commit: str | None = None
    blob: str | None = None
    origin: int = 0
    """Which of the targets it came from."""


Found = Suspect | SkippedFile
