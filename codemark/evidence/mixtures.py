"""Tell apart the files of several copies that were found together.

Weighed as one text, two copies drown each other: their forms cancel, and each one's files are
noise to the other. So a tag is also weighed on the files that no other tag accounts for. Those
are chosen by the other frequencies alone, which leaves this one's scores as random as they were.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from codemark.evidence.scan import Finding, Scan
from codemark.evidence.screening import file_ends
from codemark.evidence.weighing import combine
from codemark.evidence.windows import SEARCHES, Floats
from codemark.scheme.space import Integers, scores

_GUIDED = SEARCHES[0]
_MOST_COPIES = 32
_PLAUSIBLE = 1.0
"""The log likelihood ratio, beyond the cost of the search, at which a mark is taken to be there."""
_SHARE_OF_THE_REST = 0.7


def copies_in(scan: Scan, positions: Integers, frequencies: Sequence[int]) -> dict[int, Floats]:
    """The frequencies that some files seem to carry, with each file's log likelihood ratio."""
    rows = _GUIDED.rows(scan.carriers)
    if not len(rows) or not frequencies:
        return {}
    carriers, placed = scan.carriers.take(rows), positions[rows]
    ends = file_ends(scan)
    file_of = np.searchsorted(ends, rows, "right")
    found = []
    for frequency in frequencies:
        gains = _GUIDED.log_ratios(carriers, scores(carriers, placed, frequency))
        ratios = np.asarray(np.bincount(file_of, gains, len(ends)), np.float64)
        if_half_do = float((np.logaddexp(0, ratios) - math.log(2)).sum())
        if if_half_do > math.log(len(frequencies)) + _PLAUSIBLE:
            found.append((if_half_do, frequency, ratios))
    return {frequency: ratios for _, frequency, ratios in sorted(found)[-_MOST_COPIES:]}


def weigh_among(
    scan: Scan, positions: Integers, frequency: int, copies: Mapping[int, Floats]
) -> Finding:
    """The evidence at one frequency, in all the files or in those that are no other copy's."""
    finding = scan.weigh(positions, frequency)
    if not (others := [ratios for other, ratios in copies.items() if other != frequency]):
        return finding
    is_free = np.max(others, axis=0) <= math.log(len(others)) + _PLAUSIBLE
    if not (free := [scan.rows(file) for file in np.flatnonzero(is_free).tolist()]):
        return finding
    rest = Scan([scan.carriers.take(rows) for rows in free])
    _, tests = rest.pooled_tests(np.concatenate([positions[rows] for rows in free]), frequency)
    apart = scan.pick.together(combine(tests))
    both = (finding.log10_p, 1 - _SHARE_OF_THE_REST), (apart, _SHARE_OF_THE_REST)
    return replace(finding, log10_p=combine(both))
