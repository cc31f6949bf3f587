"""How long-running work tells its caller what is going on."""

from __future__ import annotations

import logging


class Progress:
    """Sends notices to the `codemark` logger, and shows nothing else."""

    def stage(self, description: str, total: int | None = None) -> None:
        """Begin a stage of `total` steps."""

    def advance(self, steps: int = 1) -> None:
        pass

    def notice(self, message: str) -> None:
        logging.getLogger("codemark").warning(message)
