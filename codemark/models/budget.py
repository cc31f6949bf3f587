"""The time that a run may spend on the model's work."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

Item = TypeVar("Item")


class Budget:
    def __init__(self, seconds: float | None) -> None:
        self._left = math.inf if seconds is None else seconds
        self._deadline = math.inf

    @property
    def is_spent(self) -> bool:
        return self._left <= 0 or time.monotonic() >= self._deadline

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """The clock runs only here, and not while the tests do."""
        self._deadline = time.monotonic() + self._left
        try:
            yield
        finally:
            self._left, self._deadline = self._deadline - time.monotonic(), math.inf

    def share(
        self,
        work: Callable[[Item], None],
        items: Sequence[Item],
        slots: int,
        on_done: Callable[[Item], None],
    ) -> None:
        """Work on the items in order, `slots` at a time. `work` must heed `is_spent`."""
        with self.running(), ThreadPoolExecutor(slots) as pool:
            try:
                futures = {pool.submit(work, item): item for item in items}
                for future in as_completed(futures):
                    future.result()
                    on_done(futures[future])
            except BaseException:
                self._deadline = -math.inf  # The other threads stop at their next token.
                pool.shutdown(cancel_futures=True)
                raise
