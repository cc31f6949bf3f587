import math
import random

import pytest

from codemark.evidence.informed import Count
from codemark.evidence.samples import Draw, Sample, log10_gain


def sample(identity, agreement, number=0):
    return Sample(identity, 1, number, tuple(Draw(1, agrees, 1.0) for agrees in agreement))


def test_a_rewrite_gives_its_bits_less_the_price_of_its_selection():
    first, tenth = (log10_gain([sample(0, [True] * 20, n)]) / math.log10(2) for n in (0, 9))
    assert 15 < first < 17 and 3 < first - tenth < 4


def test_nothing_to_weigh_costs_nothing_and_a_candidate_that_shows_nothing_costs_little():
    assert log10_gain([]) == 0
    assert math.log10(0.4) - 1e-9 <= log10_gain([sample(n, []) for n in range(500)]) < 0


def test_two_copies_of_one_sample_count_once():
    one, other = sample("a", [True] * 9), sample("b", [True] * 9)
    assert log10_gain([one, one]) < log10_gain([one]) < log10_gain([one, other])
    assert Count(2, 1, 0.0, 0.0).joined([one, one])[:2] == (11, 10)


@pytest.mark.parametrize(("functions", "tries"), [(1, 1), (1, 24), (4, 6), (30, 6)])
def test_keeping_whatever_suits_a_suspect_best_does_not_accuse_it(functions, tries):
    """The worst case: only samples that happen to resemble the suspect are kept, and located."""
    draw = random.Random(1)

    def best(identity):
        drawn = (sample(identity, draw.choices([True, False], k=6), n) for n in range(tries))
        kept = max(drawn, key=lambda one: one.log10_ratio)
        return kept if kept.log10_ratio > 0 else kept._replace(draws=())

    gains = [
        log10_gain([*map(best, range(functions))]) for _ in range(4000 // functions // tries * 3)
    ]
    assert sum(10**gain for gain in gains) / len(gains) < 1.15
    assert sum(gain >= 1 for gain in gains) / len(gains) <= 0.1
