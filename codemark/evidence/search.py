"""The search under several keys, each with its tags."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from codemark.evidence.scan import Scan
from codemark.evidence.tracing import Trace, trace
from codemark.scheme.secret import Secret
from codemark.scheme.space import Integers, Permutation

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


def search(
    scan: Scan, keyring: Mapping[K, Mapping[str, int]], alpha: float, *, extract: bool = False
) -> list[Search]:
    """`keyring` has each key with the frequencies of its tags. All of them are paid for."""
    searches = []
    for key, tags in keyring.items():
        positions = scan.positions(Permutation(key))
        traced = trace(scan, positions, tags, extract=extract, alpha=alpha / len(keyring))
        searches.append(Search(key, positions, traced, traced.penalty + math.log10(len(keyring))))
    return searches
