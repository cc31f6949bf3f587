"""Which frequency a tag stands for, and which frequencies echo one another."""

from __future__ import annotations

import math

from codemark.scheme.secret import SIZE


def relatives(frequency: int, limit: int) -> list[int]:
    """The other frequencies at ratios a : b to this one, for odd a and b with ab ≤ limit.

    A mark shows at such a relative with about 1 / ab of its own height.
    """
    found = []
    for a in range(1, limit + 1, 2):
        part = frequency * pow(a, -1, SIZE)
        found += [part * b % SIZE for b in range(1, limit // a + 1, 2) if math.gcd(a, b) == 1]
    return sorted({min(other, SIZE - other) for other in found} - {frequency})
