"""What marking reports. The field names are those of `mark --json`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class LeftAlone:
    """A unit that was not marked, and why."""

    name: str
    line: int
    reason: str


@dataclass(frozen=True)
class Dropped:
    """An edit that the gate refused, and why."""

    name: str
    line: int
    edit: str
    reason: str


@dataclass(frozen=True)
class MarkedFile:
    path: str
    status: Literal["marked", "unchanged", "skipped"]
    reason: str | None = None
    log10_p: float | None = None
    """The evidence that `verify --blind` finds in this file alone. None if it was skipped."""
    units_changed: int = 0
    units_rewritten: int = 0
    units_unmarked: int = 0
    """Units that are missing from the record. Only `check` leaves any."""
    tested: bool = False
    """Whether the project's tests were shown to load the file, and passed."""
    left_alone: tuple[LeftAlone, ...] = ()
    diff: str | None = None
    dropped: tuple[Dropped, ...] = ()
    choices: int = 0
    """How many this run listed in the registry."""
    failed: bool = False
    """Whether it was skipped because its marks could not be saved."""


@dataclass(frozen=True)
class MarkResult:
    scheme: int
    key_fingerprint: str
    model: str | None
    """The model that was really used. None under `check`."""
    mode: str
    tag: str | None
    test_command: str | None
    """The command that gated the changes. None if only static checks ran."""
    log10_p: float
    files: tuple[MarkedFile, ...]
    profile: str = "plain"
