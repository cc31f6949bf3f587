"""What the owner should know about a tagged copy before it is given out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from codemark.evidence.scan import Scan
from codemark.evidence.tracing import trace
from codemark.evidence.verdicts import DEFAULT_ALPHA
from codemark.scheme.space import Signal

_ENOUGH_CHOICES = 50
"""With this many in the registry, the informed test names a whole copy's tag."""


def doubts(scan: Scan, signal: Signal, tags: Mapping[str, int], choices: int) -> Iterator[str]:
    """Each way in which `verify` would not name this copy's tag, and that alone."""
    positions = scan.positions(signal.permutation)
    named = trace(scan, positions, tags, extract=False, alpha=DEFAULT_ALPHA).tags
    if choices < _ENOUGH_CHOICES and all(found.frequency != signal.frequency for found in named):
        yield "this code is too little to be traced to its tag; mark more of it at once"
    for found in named:
        if found.frequency != signal.frequency:
            yield (
                f"this code still carries the tag {found.tag!r}, and a leak of it would name that "
                "too; make each recipient's copy from untagged code"
            )
