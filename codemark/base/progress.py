"""How long-running work tells its caller what is going on."""

from __future__ import annotations

import logging
import time


class Progress:
    """Sends notices to the `codemark` logger, and shows nothing else."""

    def stage(self, description: str, total: int | None = None) -> None:
        """Begin a stage of `total` steps."""

    def advance(self, steps: int = 1) -> None:
        pass

    def notice(self, message: str) -> None:
        logging.getLogger("codemark").warning(message)


class Estimate:
    """How long a stage will still take, if it goes on as it has."""

    def __init__(self, description: str, total: int | None) -> None:
        self._description = description
        self._total = total or 0
        self._done = 0
        self._started = time.monotonic()

    def advance(self, steps: int) -> None:
        self._done += steps

    @property
    def left(self) -> str:
        """Empty while there is nothing to go by."""
        if not 0 < self._done < self._total:
            return ""
        seconds = (time.monotonic() - self._started) * (self._total / self._done - 1)
        size, unit = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 90 else (1, "s")
        return f"about {seconds / size:.0f} {unit} left"

    def __str__(self) -> str:
        return f"{self._description}: {self._done} of {self._total}, {self.left}"
