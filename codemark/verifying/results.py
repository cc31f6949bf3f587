"""What verifying reports. The field names are those of `verify --json`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["marked", "inconclusive", "not_marked"]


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


@dataclass(frozen=True)
class SkippedFile:
    path: str
    reason: str


@dataclass(frozen=True)
class ChannelEvidence:
    """One channel over all files, with no search paid for."""

    channel: str
    carriers: int
    log10_p: float


@dataclass(frozen=True)
class VerifyResult:
    scheme: int
    key_fingerprint: str
    verdict: Verdict
    log10_p: float
    """Valid for the whole search."""
    alpha: float
    tag: str | None
    files: tuple[VerifiedFile, ...]
    skipped: tuple[SkippedFile, ...]
    channels: tuple[ChannelEvidence, ...]
