"""Find the changes at fault in a failing batch."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeVar

Change = TypeVar("Change")
Sifted = tuple[list[Change], list[tuple[Change, str]]]


def sifting(
    batches: list[list[Change]], known: str | None = None, confirmations: int = 0
) -> Generator[list[Change], str | None, Sifted[Change]]:
    """Yields each trial, and is sent its problem. `known` is that of all the batches together.

    Each trial includes everything accepted so far, so the accepted changes have passed together.
    The number of trials grows with the faults, and only with the logarithm of the changes.
    """
    accepted: list[Change] = []
    rejected: list[tuple[Change, str]] = []

    def settle(
        batches: list[list[Change]], known: str | None
    ) -> Generator[list[Change], str | None, None]:
        faults = len(rejected)
        for batch in batches:
            # If the others were clean, the very trial that failed would come next.
            found = known if batch is batches[-1] and len(rejected) == faults else None
            found = found or (yield accepted + batch)
            for _ in range(confirmations if len(batch) == 1 else 0):
                found = found and (yield accepted + batch)
            if not found:
                accepted.extend(batch)
            elif len(batch) == 1:
                rejected.append((batch[0], found))
            else:
                yield from settle([batch[: len(batch) // 2], batch[len(batch) // 2 :]], found)

    yield from settle([batch for batch in batches if batch], known)
    return accepted, rejected


def driven(
    search: Generator[list[Change], str | None, Sifted[Change]],
    problem: Callable[[list[Change]], str | None],
) -> Sifted[Change]:
    try:
        trial = next(search)
        while True:
            trial = search.send(problem(trial))
    except StopIteration as end:
        result: Sifted[Change] = end.value
        return result


def sift(changes: list[Change], problem: Callable[[list[Change]], str | None]) -> Sifted[Change]:
    """The changes that pass, and each other one with its problem."""
    return driven(sifting([changes]), problem)
