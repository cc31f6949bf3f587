import itertools
import math

import numpy as np
import pytest
from scipy.stats import binom

from codemark.evidence import informed
from codemark.evidence.ballots import BLANK, Ballot, Ballots, Lot
from codemark.evidence.informed import Vote, independent, log10_tail
from codemark.scheme.space import Permutation, Signal

SHAPES = ["a b c", "a A", "a A b", "- a", "- a b", "- a A", "a A b B c"]


def ballot(shape, number=0, private=False):
    """Capitals lie opposite their small letters, and a dash is no carrier."""
    lots = (
        BLANK if word == "-" else Lot(1000 * number + ord(word.lower()), word.isupper())
        for word in shape.split()
    )
    return Ballot(tuple(lots), private)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("private", "frequency"), [(False, 1), (False, 12345), (True, 7)])
def test_each_option_wins_as_often_as_is_claimed(key, shape, private, frequency):
    ballots = [ballot(shape, number, private) for number in range(8000)]
    won = Ballots(ballots).winners(Permutation(key), frequency)
    claimed = [ballots[0].chance(option) for option in range(len(shape.split()))]
    assert sum(claimed) == pytest.approx(1)
    assert np.bincount(won) / len(won) == pytest.approx(claimed, abs=0.02)


def test_a_form_s_pick_is_the_variant_that_scheme_1_favours(key):
    contexts = list(range(1, 500))
    ballots = Ballots([Ballot((Lot(c, 0), Lot(c, 1)), False) for c in contexts])
    for frequency in (1, 99):
        favoured = Signal(key, frequency).favoured_variants(contexts)
        assert ballots.winners(Permutation(key), frequency).tolist() == favoured


def test_the_tail_is_exact():
    groups = ((0.125, 2), (1 / 3, 3), (0.5, 5))
    chances = [chance for chance, count in groups for _ in range(count)]
    mass = np.zeros(200)
    for agrees in itertools.product((0, 1), repeat=len(chances)):
        pairs = list(zip(chances, agrees, strict=True))
        total = sum(informed._weight(chance) * hit for chance, hit in pairs)
        mass[total] += math.prod(chance if hit else 1 - chance for chance, hit in pairs)
    for total in np.flatnonzero(mass).tolist():
        assert 10 ** log10_tail(groups, total) == pytest.approx(mass[total:].sum())


@pytest.mark.parametrize(("count", "agree"), [(1, 1), (900, 500), (900, 900), (50_000, 27_000)])
def test_the_tail_holds_far_out(count, agree):
    logs = binom.logpmf(np.arange(agree, count + 1), count, 0.5)
    found = log10_tail(((0.5, count),), agree * informed._weight(0.5))
    assert found == pytest.approx(np.logaddexp.reduce(logs) / math.log(10))


def test_votes_that_share_a_lot_count_once():
    pair, overlapping, other = ballot("a A"), ballot("a b"), ballot("c C")
    assert independent([Vote(pair, 0), Vote(overlapping, 1), Vote(other, 0)]) == [0, 2]
    assert independent([Vote(pair, 0), Vote(pair, 1), Vote(pair, 1)]) == [1]
    assert independent([Vote(pair, 0), Vote(pair, 1)]) == []
    assert independent([Vote(ballot("- a A"), 0)]) == []
