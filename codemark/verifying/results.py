"""What verifying reports. The field names are those of `verify --json`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from codemark.evidence.verdicts import ChannelEvidence, Verdict
from codemark.project.skipped import SkippedFile
from codemark.registry.stamps.folder import Dated, Stamp

if TYPE_CHECKING:
    from codemark.evidence.tracing import TagEvidence


@dataclass(frozen=True)
class Span:
    start_line: int
    end_line: int
    log10_p: float
    """With the search over this file's spans paid for."""


@dataclass(frozen=True)
class VerifiedFile:
    path: str
    verdict: Verdict
    log10_p: float
    """Valid for this file alone."""
    spans: tuple[Span, ...]
    language: str
    sha256: str
    commit: str | None
    """The commit that the file was read from, if it was read from git."""
    key_fingerprint: str
    """The key that this file's evidence is for."""


Outcome = Literal["marked", "unproven", "unmarked"]


@dataclass(frozen=True)
class Copy:
    """A registered unit that a suspect holds, whole or in part."""

    path: str
    start_line: int
    end_line: int
    source: str
    """Relative to the root of the owner's project."""
    unit: str
    similarity: float
    choices: int
    """How many of the unit's choices can be read in the copy, and vote."""
    agree: int
    log10_p: float
    """Of those votes alone, with the search over keys and tags paid for."""
    outcome: Outcome
    source_line: int
    """Where the unit began when it was registered."""
    stamped: Dated | None = None
    """By when its key and all the registry lines behind it existed."""


@dataclass(frozen=True)
class DatedTag:
    tag: str
    stamped: Dated | None


@dataclass(frozen=True)
class Timestamps:
    """What has no date here stands on the owner's word."""

    stamps: tuple[Stamp, ...] = ()
    key: Dated | None = None
    tags: tuple[DatedTag, ...] = ()
    """Those that the result names."""
    removed_lines: int = 0
    """Stamped, and no longer in the ledger or, if there are copies, in the registry."""


@dataclass(frozen=True)
class Target:
    target: str
    commit: str | None


@dataclass(frozen=True)
class Lead:
    """A function that probably adds to a mark found by pooling. It is no evidence by itself."""

    path: str
    start_line: int
    end_line: int


@dataclass(frozen=True)
class VerifyResult:
    scheme: int
    key_fingerprint: str
    """The key with the strongest evidence if any is suggestive, or else the first."""
    verdict: Verdict
    log10_p: float
    """Valid for the whole search."""
    alpha: float
    tag: str | None
    frequency: int
    tags: tuple[TagEvidence, ...]
    targets: tuple[Target, ...]
    files: tuple[VerifiedFile, ...]
    leads: tuple[Lead, ...]
    skipped: tuple[SkippedFile, ...]
    channels: tuple[ChannelEvidence, ...]
    picked_from: int | None = None
    """How many files and folders the targets were picked from, if a pick was paid for."""
    conditions: tuple[str, ...] = ()
    """What the p-value takes on trust."""
    blind_log10_p: float = 0.0
    """What the key alone finds."""
    copies: tuple[Copy, ...] = ()
    accepted: int = 0
    """How many more copies the baseline has."""
    timestamps: Timestamps = Timestamps()
