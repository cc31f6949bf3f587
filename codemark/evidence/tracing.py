"""Which frequency a text is marked at, and which tags may be named for it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from codemark.evidence.collusion import is_product
from codemark.evidence.mixtures import copies_in, weigh_among
from codemark.evidence.scan import Finding, Scan
from codemark.evidence.screening import peaks, screen
from codemark.evidence.tags import Basis, Prices, Unlisted, basis_of
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.evidence.weighing import Evidence
from codemark.scheme.space import UNTAGGED, Integers

_ALWAYS_WEIGHED = 3
_PROMISING = 2.0
"""The surprise, beyond the cost of the search, at which any further lead is weighed."""


@dataclass(frozen=True)
class TagEvidence:
    tag: str | None
    """None if no known tag has this frequency, or if more than one has."""
    frequency: int
    log10_p: float
    """With the search over frequencies paid for."""
    basis: Basis | None = None
    """Where the tag comes from."""


@dataclass(frozen=True)
class Trace:
    finding: Finding
    """The evidence at `frequency`, before the penalty."""
    frequency: int
    penalty: float
    """What the search over frequencies adds to each log10 p of the finding."""
    tags: tuple[TagEvidence, ...]
    """Those that may be named, strongest first."""


def names_of(tags: Mapping[str, int], prices: Prices) -> dict[int, str | None]:
    """The tag of each frequency. None where two share one."""
    names: dict[int, str | None] = {}
    for tag, frequency in tags.items():
        if not (isinstance(frequency, Unlisted) and frequency in prices.listed):
            names[int(frequency)] = None if frequency in names else tag
    return names


def trace(
    scan: Scan,
    positions: Integers,
    tags: Mapping[str, int],
    *,
    extract: bool,
    alpha: float,
    untagged: Sequence[Evidence | None] = (),
) -> Trace:
    """Look for the untagged mark, for each tag's, and with `extract` at every other frequency."""
    findings = {UNTAGGED: scan.weigh(positions, UNTAGGED, untagged)}
    if not tags and not extract:
        return Trace(findings[UNTAGGED], UNTAGGED, 0.0, ())
    prices = Prices(tags, extract=extract)
    penalty = prices.penalty
    names = names_of(tags, prices)

    def log10_p(frequency: int) -> float:
        return findings[frequency].log10_p + penalty(frequency)

    candidates = (names.keys() | (peaks(scan, positions) if extract else set())) - {UNTAGGED}
    leads = screen(scan, positions, sorted(candidates))
    # Not the peaks, or unlisted tags: if picked for standing out, each would seem to be a copy.
    copies = copies_in(scan, positions, sorted(prices.listed))
    promise = {
        lead.frequency: lead.surprise - math.log(10) * penalty(lead.frequency) for lead in leads
    }
    for rank, lead in enumerate(sorted(leads, key=lambda lead: -promise[lead.frequency])):
        frequency = lead.frequency
        if rank < _ALWAYS_WEIGHED or promise[frequency] > _PROMISING or frequency in copies:
            if not lead.is_harmonic():
                findings[frequency] = weigh_among(scan, positions, frequency, copies)
                stands_out = log10_p(frequency) <= SUGGESTIVE
                if stands_out and is_product(lead.positions, frequency, {UNTAGGED, *names}):
                    del findings[frequency]

    def evidence(frequency: int) -> TagEvidence:
        tag = names.get(frequency)
        basis = None if tag is None else basis_of(tags[tag])
        return TagEvidence(tag, frequency, round(log10_p(frequency), 3), basis)

    ranked = sorted(findings, key=log10_p)
    named = tuple(
        evidence(frequency)
        for frequency in ranked
        if frequency != UNTAGGED and log10_p(frequency) <= math.log10(alpha)
    )
    return Trace(findings[ranked[0]], ranked[0], penalty(ranked[0]), named)
