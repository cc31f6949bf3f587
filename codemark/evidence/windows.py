"""Search for marked stretches among unmarked code.

Each carrier has a likelihood ratio, marked against unmarked, whose mean under a random key is
1. So has the product over any window, and so has any average of such products whose weights
were fixed without the key. By Markov's inequality one over that average is a p-value, and the
averaging is what pays for the search. The weights may depend on the text, so half of them go to
the places whose choices look as if some key had made them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codemark.evidence.tails import LEVELS, NULL
from codemark.scheme.space import FOURIER_PEAK, Integers
from codemark.scheme.table import ODDITY_PER_NAT, Carriers, Channel

Floats = NDArray[np.float64]
_LN10 = math.log(10)
_FORM_AGREEMENT = 0.93
_SPAN_REPORTED_BELOW = -3.0
_MOST_SPANS = 20
_LIKELY_ODDS = 9


@dataclass(frozen=True)
class Window:
    start_line: int
    end_line: int
    log10_p: float


class _Mixtures(NamedTuple):
    starts: NDArray[np.intp]
    odds: Floats
    """Each piece's log odds of being marked, under the prior that fits best."""
    products: Floats
    """The log likelihood ratio of the whole, under each prior for which pieces are marked."""


def _ratios(tilt: float, untouched: float) -> Floats:
    """Log likelihood ratios by (wave, level), if a share of open choices was left untouched."""
    lifted = np.exp(tilt * LEVELS / FOURIER_PEAK)
    cosine = untouched + (1 - untouched) * lifted / (NULL[0] @ lifted)
    square = np.where(LEVELS > 0, 2 * _FORM_AGREEMENT, 2 * (1 - _FORM_AGREEMENT))
    return np.log([cosine, square])


@dataclass(frozen=True)
class Search:
    channels: tuple[Channel, ...]
    ratios: Floats

    def rows(self, carriers: Carriers) -> NDArray[np.intp]:
        wanted = np.array([channel in self.channels for channel in Channel])
        return np.flatnonzero(wanted[carriers.channel])

    def log_ratios(self, carriers: Carriers, scores: Integers) -> Floats:
        waves = (carriers.channel == Channel.FORMS).astype(np.intp)
        return np.asarray(self.ratios[waves, scores + FOURIER_PEAK], np.float64)

    def scan(self, carriers: Carriers, scores: Integers) -> tuple[float, list[Window]]:
        """The log10 p-value of the search over all windows, and the windows that stand out."""
        # Copies tend to begin and end with a function, so such windows weigh most.
        edge = np.append(True, carriers.unit[1:] != carriers.unit[:-1])
        inside = 0.15 * edge.mean()
        begins = np.where(edge, 1.0, inside)
        stops = 0.07 * np.append(begins[1:], 1.0)
        gains = self.log_ratios(carriers, scores)
        going_on = np.log1p(-stops)
        stops[-1] = 1.0

        def weighted(gains: Floats) -> tuple[Floats, Floats]:
            """A window from i to j has the weighted log ratio first[i] + second[j]."""
            reached = np.cumsum(gains + going_on) - gains - going_on
            return np.log(begins / begins.sum()) - reached, reached + gains + np.log(stops)

        opening, closing = weighted(gains)
        if carriers.oddity.any():
            oddities = carriers.oddity / ODDITY_PER_NAT
            early, late = weighted(gains + oddities)
            drawn = early - _log_total(*weighted(oddities)), late
            ways = [(first - math.log(2), second) for first, second in ((opening, closing), drawn)]
            totals = np.array([_log_total(*way) for way in ways])
            opening, closing = ways[totals.argmax()]
        else:
            totals = np.array([_log_total(opening, closing)])
        log10_p = min(0.0, -_log_sum(totals) / _LN10)

        found: list[Window] = []
        pending = [(0, len(gains))] if log10_p <= _SPAN_REPORTED_BELOW else []
        while pending and len(found) < _MOST_SPANS:
            low, high = pending.pop()
            if low == high:
                continue
            best = np.maximum.accumulate(opening[low:high]) + closing[low:high]
            last = low + int(best.argmax())
            first = low + int(opening[low : last + 1].argmax())
            within = slice(first, last + 1)
            part = -_log_total(opening[within], closing[within]) / _LN10
            if part <= _SPAN_REPORTED_BELOW or (not found and part < 0):
                end_line = int(carriers.end_line[within].max())
                found.append(Window(int(carriers.line[within].min()), end_line, part))
                pending += [(low, first), (last + 1, high)]
        return log10_p, found


def _mixtures(gains: Floats, oddity: Floats, pieces: NDArray[np.integer]) -> _Mixtures:
    starts = np.flatnonzero(np.append(True, pieces[1:] != pieces[:-1]))
    per_piece, odd = np.add.reduceat(gains, starts), np.add.reduceat(oddity, starts)
    shares = 0.5 * 0.3 ** np.arange(1 + int(math.log(len(starts), 1 / 0.3)))
    priors = [
        math.log(share / (1 - share)) + drawn
        for drawn in ((0.0, odd) if odd.any() else (0.0,))
        for share in shares
    ]
    products = [
        (np.logaddexp(0, prior + per_piece) - np.logaddexp(0, prior)).sum() for prior in priors
    ]
    return _Mixtures(starts, priors[int(np.argmax(products))] + per_piece, np.array(products))


def scattered(carriers: Carriers, gains: Floats, divisions: Sequence[NDArray[np.integer]]) -> float:
    """The log10 p-value that some share of the pieces is marked, wherever they lie.

    `gains` are the carriers' log ratios. Each division numbers the carriers by their piece.
    """
    oddity = carriers.oddity / ODDITY_PER_NAT
    each = (_mixtures(gains, oddity, pieces).products for pieces in divisions)
    means = np.array([_log_sum(products) - math.log(len(products)) for products in each])
    return min(0.0, -(_log_sum(means) - math.log(len(means))) / _LN10)


def likely_units(carriers: Carriers, gains: Floats) -> list[slice]:
    """The rows of each unit that is probably marked, at the share that fits best."""
    starts, odds, _ = _mixtures(gains, carriers.oddity / ODDITY_PER_NAT, carriers.unit)
    edges = [*starts.tolist(), len(gains)]
    likely = np.flatnonzero(odds > math.log(_LIKELY_ODDS))
    return [slice(edges[piece], edges[piece + 1]) for piece in likely]


def _log_total(opening: Floats, closing: Floats) -> float:
    """The log of the sum over all windows."""
    return _log_sum(np.logaddexp.accumulate(opening) + closing)


def _log_sum(logs: Floats) -> float:
    peak = float(logs.max())
    return peak + math.log(np.exp(logs - peak).sum())


SEARCHES = (
    Search((Channel.NAMES, Channel.FORMS), _ratios(tilt=1.8, untouched=0.1)),
    Search((Channel.TOKENS,), _ratios(tilt=0.4, untouched=0.0)),
)


def merged(spans: list[Window]) -> list[Window]:
    """The spans in order, with those that overlap joined."""
    joined: list[Window] = []
    for span in sorted(spans, key=lambda span: span.start_line):
        if joined and span.start_line <= joined[-1].end_line:
            last = joined.pop()
            span = Window(
                last.start_line, max(last.end_line, span.end_line), min(last.log10_p, span.log10_p)
            )
        joined.append(span)
    return joined
