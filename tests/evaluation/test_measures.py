import numpy as np
import pytest
from scipy import stats

from evaluation.measures import auroc, auroc_interval, by_length, pass_at, roc, share
from evaluation.sizes import function_lines, lines_changed

MARKED, UNMARKED = [-5.0, -3.0, -1.0, -0.5], [-1.0, -0.7, -0.1]


def test_auroc_is_the_mann_whitney_statistic():
    assert auroc(MARKED, UNMARKED) == pytest.approx(9.5 / 12)
    marked, unmarked = np.random.default_rng(0).integers(-6, 0, (2, 50))
    expected = stats.mannwhitneyu(unmarked, marked).statistic / 50**2
    assert auroc(marked, unmarked) == pytest.approx(expected)


def test_the_roc_curve_encloses_the_auroc():
    false, true = roc(MARKED, UNMARKED)
    assert (false[0], true[0], false[-1], true[-1]) == (0, 0, 1, 1)
    assert np.trapezoid(true, false) == pytest.approx(9.5 / 12)


def test_delong_interval_follows_from_the_placements():
    variance = np.var([1, 1, 5 / 6, 1 / 3], ddof=1) / 4 + np.var([5 / 8, 3 / 4, 1], ddof=1) / 3
    found = auroc_interval(MARKED, UNMARKED)
    assert found.low == pytest.approx(9.5 / 12 - 1.96 * variance**0.5, abs=1e-4)
    assert found.high == 1


@pytest.mark.parametrize("hits", [0, 7, 20])
def test_a_share_has_the_wilson_interval(hits):
    expected = stats.binomtest(hits, 20).proportion_ci(method="wilson")
    assert share(np.arange(20) < hits) == pytest.approx((hits / 20, *expected), abs=1e-6)


def test_more_keys_on_the_same_texts_do_not_narrow_an_interval():
    marked, unmarked = (np.repeat(np.c_[each], 5, axis=1) for each in (MARKED, UNMARKED))
    assert share(marked < -2) == pytest.approx(share(np.array(MARKED) < -2))
    assert auroc_interval(marked, unmarked) == pytest.approx(auroc_interval(MARKED, UNMARKED))


def test_pass_at_k():
    passed = [[True, False, False, False], [False] * 4]
    assert [pass_at(k, passed) for k in (1, 2, 4)] == [0.125, 0.25, 0.5]


def test_lengths_below_the_first_edge_and_empty_ranges_are_left_out():
    values = np.arange(4.0)
    bins = by_length([0, 1, 4, 10], (1, 5, 10), values, values)
    assert {label: pair[0].tolist() for label, pair in bins.items()} == {"1–4": [1, 2], "10+": [3]}


def test_lines_inside_functions():
    python = 'x = 1\ndef f():\n    """Doc."""\n\n    # Why.\n    return x\n'
    javascript = "let x;\nfunction f() {\n  // Why.\n\n  return () => x;\n}\n"
    assert (function_lines("a.py", python), function_lines("a.js", javascript)) == ((5, 2), (5, 3))


def test_lines_changed_counts_the_longer_side_of_each_hunk():
    assert lines_changed({"f": "a\nb\nc\nd\n"}, {"f": "a\nB\nB2\nc\n"}) == 3
