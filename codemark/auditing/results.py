"""What an audit reports. The field names are those of `audit-model --json`."""

from __future__ import annotations

from dataclasses import dataclass

from codemark.evidence.tracing import TagEvidence
from codemark.evidence.verdicts import ChannelEvidence, Verdict
from codemark.project.discovery import SkippedFile


@dataclass(frozen=True)
class AnsweredFunction:
    path: str
    name: str
    carriers: int
    """Distinct names and forms in the answer."""
    log10_p: float
    """Valid for this answer alone."""


@dataclass(frozen=True)
class AuditResult:
    scheme: int
    key_fingerprint: str
    """The key with the strongest evidence if any is suggestive, or else the first."""
    verdict: Verdict
    log10_p: float
    """Valid for the whole audit."""
    alpha: float
    tag: str | None
    tags: tuple[TagEvidence, ...]
    model: str
    endpoint: str | None
    prompts: int
    """How many functions were to be asked about."""
    queries: int
    """How many were sent in this run, retries included."""
    reused: int
    """How many prompts the transcript had dealt with already."""
    stopped: str | None
    """Why the audit ended early, if it did."""
    functions: tuple[AnsweredFunction, ...]
    skipped: tuple[SkippedFile, ...]
    channels: tuple[ChannelEvidence, ...]


@dataclass(frozen=True)
class Prompt:
    path: str
    name: str
    prompt: str


@dataclass(frozen=True)
class Plan:
    """What `--dry-run` reports."""

    prompts: tuple[Prompt, ...]
    skipped: tuple[SkippedFile, ...]
