"""Pay for targets that were picked from among their neighbours.

The files that score best by chance pool into a false mark. So either every pick that could have
been made is paid for, or each target stands alone and pays for its neighbours. The two ways
share the error rate equally.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

_EITHER_WAY = math.log10(2)


@dataclass(frozen=True)
class Pick:
    parts: tuple[tuple[int, ...], ...]
    """The files of each target, by their index. A folder's files that were all named are one."""
    log10_ways: float = 0.0
    """What pooling costs. It is 0 if nothing was left out."""
    among: int = 1
    """How many files and folders there were to pick from."""

    def together(self, log10_p: float) -> float:
        """What is left of a p-value that pools the files of several parts."""
        return min(0.0, log10_p + self.log10_ways + _EITHER_WAY) if self.log10_ways else log10_p

    def paid(self, log10_p_of: Callable[[Sequence[int]], float]) -> float:
        """The log10 p of the whole search, given any test that pools the files it is handed."""
        pooled = self.together(log10_p_of(sorted(file for part in self.parts for file in part)))
        if not self.log10_ways:
            return pooled
        alone = min((log10_p_of(part) for part in self.parts), default=0.0)
        return min(pooled, alone + math.log10(self.among) + _EITHER_WAY)
