"""Find the changes at fault in a failing batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Change = TypeVar("Change")


def sift(
    changes: list[Change], problem: Callable[[list[Change]], str | None]
) -> tuple[list[Change], list[tuple[Change, str]]]:
    """The changes that pass, and each other one with its problem.

    Each trial includes everything accepted so far, so the accepted changes have passed together.
    The number of trials grows with the faults, and only with the logarithm of the changes.
    """
    accepted: list[Change] = []
    rejected: list[tuple[Change, str]] = []

    def settle(batch: list[Change], known: str | None = None) -> None:
        found = known or problem(accepted + batch)
        if found is None:
            accepted.extend(batch)
        elif len(batch) == 1:
            rejected.append((batch[0], found))
        else:
            half, faults = len(batch) // 2, len(rejected)
            settle(batch[:half])
            # If the first half was clean, the very trial that just failed would come next.
            settle(batch[half:], found if len(rejected) == faults else None)

    if changes:
        settle(changes)
    return accepted, rejected
