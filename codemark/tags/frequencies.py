"""Which frequency a tag stands for, and which frequencies echo one another."""

from __future__ import annotations

import math
import unicodedata

from codemark.errors import CodemarkError
from codemark.keys import Key
from codemark.signal.extraction import FREQUENCIES
from codemark.signal.space import SIZE

_LONGEST_TAG = 200


def normalised(tag: str) -> str:
    """The one spelling of a tag: composed accents, and single spaces between its words."""
    spelled = " ".join(unicodedata.normalize("NFC", tag).split())
    # Not isprintable(), whose answer for new letters depends on the version of Python.
    unreadable = any(unicodedata.category(letter) in ("Cc", "Cs") for letter in spelled)
    if not 0 < len(spelled) <= _LONGEST_TAG or unreadable:
        raise CodemarkError(
            f"a tag must be 1 to {_LONGEST_TAG} printable characters; use a name such as acme"
        )
    return spelled


def frequency_of(key: Key, tag: str) -> int:
    """The paper's k_p: any frequency but that of untagged code. This is part of scheme 1."""
    number = int.from_bytes(key.derive(f"tag/{normalised(tag)}"), "big")
    return 2 * (number % (FREQUENCIES - 1)) + 3


def relatives(frequency: int, limit: int) -> list[int]:
    """The other frequencies at ratios a : b to this one, for odd a and b with ab ≤ limit.

    A mark shows at such a relative with about 1 / ab of its own height.
    """
    found = []
    for a in range(1, limit + 1, 2):
        part = frequency * pow(a, -1, SIZE)
        found += [part * b % SIZE for b in range(1, limit // a + 1, 2) if math.gcd(a, b) == 1]
    return sorted({min(other, SIZE - other) for other in found} - {frequency})
