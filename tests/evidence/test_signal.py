import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from codemark.evidence.extraction import strongest_frequencies
from codemark.evidence.tails import NULL, log10_tail
from codemark.evidence.weighing import weigh
from codemark.scheme.secret import SIZE
from codemark.scheme.space import FOURIER_PEAK, SQUARE_PEAK, Permutation, Signal, scores
from codemark.scheme.table import Carriers, Channel


def table(rows):
    return Carriers.from_rows([(d, c, v, n, n, n // 4, 0) for n, (d, c, v) in enumerate(rows)])


def test_positions_are_uniform_and_unrelated_between_keys(keys):
    digests = np.arange(20_000, dtype=np.uint64)
    first, second = (Permutation(key).of_digests(digests) / SIZE for key in keys(2))
    assert stats.kstest(first, "uniform").pvalue > 1e-3
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.03


@pytest.mark.parametrize("frequency", [1, 3, 123_457])
def test_exactly_one_variant_of_a_form_is_favourable(key, frequency):
    signal = Signal(key, frequency)
    favoured = signal.favoured_variants(list(range(200)))
    for flip, expected in ((0, SQUARE_PEAK), (1, -SQUARE_PEAK)):
        carriers = table([(d, Channel.FORMS, v ^ flip) for d, v in enumerate(favoured)])
        assert set(scores(carriers, signal.permutation.of(carriers), frequency)) == {expected}


def test_the_two_families_agree_in_sign(key):
    fourier, square = (Signal(key, family=f).phi(np.arange(500)) for f in ("fourier", "square"))
    assert set(square) == {-1.0, 1.0}
    assert (fourier * square >= 0).all()
    assert fourier.var() == pytest.approx(0.5, abs=0.06)


@given(st.integers(0, 12), st.integers(0, 12), st.floats(-1, 1))
def test_tail_equals_direct_convolution(cosines, squares, fraction):
    density = np.ones(1)
    for wave in [0] * cosines + [1] * squares:
        density = np.convolve(density, NULL[wave])
    possible = np.flatnonzero(density)
    index = possible[round((fraction + 1) / 2 * (len(possible) - 1))]
    total = int(index) - FOURIER_PEAK * (cosines + squares)
    expected = math.log10(density[index:].sum())
    assert log10_tail(cosines, squares, total) == pytest.approx(expected, abs=1e-6)


def test_tail_is_exact_far_beyond_floating_point():
    agreeing = np.arange(9_000, 10_001)
    expected = np.logaddexp.reduce(stats.binom.logpmf(agreeing, 10_000, 0.5)) / math.log(10)
    assert expected < -1000
    assert log10_tail(0, 10_000, 8_000 * SQUARE_PEAK) == pytest.approx(expected, rel=1e-9)


def test_a_repeated_carrier_votes_once_and_a_tied_form_not_at_all():
    rows = [(1, 0, 0), (1, 0, 0), (2, 1, 0), (2, 1, 1), (3, 1, 0), (3, 1, 1), (3, 1, 1)]
    voters = table(rows).distinct()
    assert list(zip(voters.digest, voters.variant, strict=True)) == [(1, 0), (3, 1)]


def test_p_values_hold_over_random_keys(keys):
    carriers = table([(number, number % 4, 0) for number in range(160)])
    found = np.array(
        [
            weigh(carriers, scores(carriers, Permutation(k).of(carriers), 1)).log10_p
            for k in keys(1500)
        ]
    )
    for level in (0.01, 0.1, 0.5):
        assert (found <= math.log10(level)).sum() <= stats.binom.isf(1e-3, len(found), level)
    assert (found <= math.log10(0.5)).mean() > 0.4  # Valid, and not by being useless.


def test_an_unmarked_channel_does_not_drown_a_marked_one(key):
    signal = Signal(key)
    forms = [(d, Channel.FORMS, v) for d, v in enumerate(signal.favoured_variants([*range(40)]))]
    carriers = table(forms + [(d, (0, 2)[d % 2], 0) for d in range(100, 20_000)])
    found = weigh(carriers, scores(carriers, signal.permutation.of(carriers), 1))
    assert found.log10_p < -40 * math.log10(2) + 1


def test_extraction_finds_the_frequency(key):
    signal = Signal(key, 777_777)
    digests = np.arange(1200, dtype=np.uint64).reshape(300, 4)
    best = signal.phi(digests.ravel()).reshape(300, 4).argmax(axis=1)
    positions = signal.permutation.of_digests(digests[np.arange(300), best])
    assert strongest_frequencies(positions, 1) == [777_777]
