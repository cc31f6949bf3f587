"""The search under several keys, each with its tags."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from codemark.evidence.scan import Scan
from codemark.evidence.tracing import Trace, trace
from codemark.evidence.weighing import Evidence, weigh
from codemark.scheme.secret import Secret
from codemark.scheme.space import UNTAGGED, Integers, Permutation, scores
from codemark.scheme.table import Carriers

K = TypeVar("K", bound=Secret)


@dataclass(frozen=True)
class Search:
    """The evidence under one key."""

    key: Secret
    positions: Integers
    trace: Trace
    penalty: float
    """What the searches over frequencies and keys add to each log10 p."""

    def paid(self, log10_p: float) -> float:
        return min(0.0, log10_p + self.penalty)

    @property
    def log10_p(self) -> float:
        return self.paid(self.trace.finding.log10_p)


Weigher = Callable[[Carriers], Mapping[Secret, Evidence]]


def weigher(keys: Iterable[Secret]) -> Weigher:
    """The part of the search that one file allows, so that it need not wait for the others."""
    permutations = {key: Permutation(key) for key in keys}
    return lambda file: {
        key: weigh(file, scores(file, permutation.of(file), UNTAGGED))
        for key, permutation in permutations.items()
    }


def search(
    scan: Scan,
    keyring: Mapping[K, Mapping[str, int]],
    alpha: float,
    *,
    extract: bool = False,
    weighed: Sequence[Mapping[Secret, Evidence]] = (),
) -> list[Search]:
    """`keyring` has each key with the frequencies of its tags. All of them are paid for.

    `weighed` has, for each file, what `weigher` gave or else nothing.
    """
    searches = []
    for key, tags in keyring.items():
        positions = scan.positions(Permutation(key))
        known, share = [file.get(key) for file in weighed], alpha / len(keyring)
        traced = trace(scan, positions, tags, extract=extract, alpha=share, untagged=known)
        searches.append(Search(key, positions, traced, traced.penalty + math.log10(len(keyring))))
    return searches
