"""A file that was passed over. Verifying needs this, and none of the rest of `discovery`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SkippedFile:
    path: str
    reason: str
