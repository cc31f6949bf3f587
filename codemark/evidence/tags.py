"""What it costs to have looked at a frequency, which depends on where its tag comes from."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

from codemark.scheme.secret import FREQUENCIES
from codemark.scheme.space import UNTAGGED

Basis = Literal["ledger", "fixed", "unlisted"]


class Fixed(int):
    """The frequency of a tag that is in no ledger, but that the user says was fixed beforehand."""


class Unlisted(int):
    """The frequency of a tag that may have been chosen for its score. Any frequency has one."""


def basis_of(frequency: int) -> Basis:
    if isinstance(frequency, Unlisted):
        return "unlisted"
    return "fixed" if isinstance(frequency, Fixed) else "ledger"


class Prices:
    """The untagged mark, the tags known beforehand, and all other frequencies share the error
    rate equally, so a long ledger does not weaken the first."""

    def __init__(self, tags: Mapping[str, int], *, extract: bool) -> None:
        self.listed = {int(k) for k in tags.values() if not isinstance(k, Unlisted)}
        is_open = extract or any(isinstance(k, Unlisted) for k in tags.values())
        self._searches = 1 + bool(self.listed) + is_open

    def penalty(self, frequency: int) -> float:
        """What is added to a log10 p at this frequency."""
        rivals = len(self.listed) if frequency in self.listed else FREQUENCIES
        return math.log10(self._searches * (1 if frequency == UNTAGGED else rivals))
