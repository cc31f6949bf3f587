import numpy as np
import pytest

from codemark.evidence.scan import voters_of
from codemark.scheme.table import Carriers


@pytest.mark.parametrize("count", [0, 1, 2, 3, 64, 5000])
def test_a_scan_has_the_voters_of_the_scheme(count):
    chance = np.random.default_rng(count)
    # Repeats, and different digests that share all but their lowest bits.
    heads = chance.integers(0, 1 << 64, count // 4 + 1, np.uint64)
    digests = chance.choice(heads, count) ^ chance.integers(0, 3, count, np.uint64)
    rows = [(digest, 1, chance.integers(2), 1, 1, 0, 0) for digest in digests.tolist()]
    carriers = Carriers.from_rows(rows)
    assert voters_of(carriers).tolist() == carriers.voters().tolist()
