"""Which forms are not to be undone, judged without any key from how often each variant occurs.

Few people write `msg = "..."` before a `raise`, or put the negative case first. A project that
always does has made it a convention. One that does so half the time, in rule after rule, has been
marked before. Flipping only towards the rarer variant respects the one, and keeps half of the
other's evidence through a second marking.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from codemark.scheme.rules import Rule
from codemark.scheme.sites import Site

_CONVENTION_SITES, _CONVENTION_SHARE = 8, 0.9
_LOPSIDED = 0.2
"""How far from a half a rule's usual share must be to tell marked code from unmarked."""
# Concentrations of the beta distributions of a variant's share, across projects.
_AMONG_AUTHORS, _AMONG_KEYS = 4.0, 40.0
_RULE_UNUSED = 0.15
"""The chance that an earlier marking left a rule alone, for instance by `--disable`."""
_LOG_ODDS_NEEDED = 2.5


def _log_beta(first: float, second: float) -> float:
    return math.lgamma(first) + math.lgamma(second) - math.lgamma(first + second)


def _log_likelihood(zeros: int, ones: int, mean: float, concentration: float) -> float:
    first, second = mean * concentration, (1 - mean) * concentration
    return _log_beta(first + ones, second + zeros) - _log_beta(first, second)


class Customs:
    """The variants that some code of one language uses."""

    def __init__(self, rules: Sequence[Rule], sites: Iterable[Site]) -> None:
        self._rules = rules
        self._counts = Counter((site.rule, site.variant) for site in sites)

    @property
    def conventions(self) -> frozenset[str]:
        """The rules whose rarer variant this code nearly always uses."""
        found = set()
        for rule in self._rules:
            rare, common = (self._counts[rule.name, v] for v in (rule.rarer, 1 - rule.rarer))
            is_habit = rare >= max(_CONVENTION_SITES, _CONVENTION_SHARE * (rare + common))
            if is_habit and abs(rule.usual - 0.5) >= _LOPSIDED:
                found.add(rule.name)
        return frozenset(found)

    @property
    def look_marked(self) -> bool:
        """Whether the variants look like tosses of a coin rather than like anyone's habits."""
        odds = 0.0
        for rule in self._rules:
            if abs(rule.usual - 0.5) >= _LOPSIDED:
                counts = self._counts[rule.name, 0], self._counts[rule.name, 1]
                tossed = _log_likelihood(*counts, 0.5, _AMONG_KEYS)
                written = _log_likelihood(*counts, rule.usual, _AMONG_AUTHORS)
                odds += math.log(_RULE_UNUSED + (1 - _RULE_UNUSED) * math.exp(tossed - written))
        return odds > _LOG_ODDS_NEEDED
