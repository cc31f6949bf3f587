"""Printing. Text from files and their names is never allowed to act on the terminal."""

from __future__ import annotations

import dataclasses
import json
import sys
import time
from typing import TYPE_CHECKING, Any

from codemark.base.phrases import inert
from codemark.base.progress import Estimate, Progress
from codemark.reports.colours import has_colour, paint

if TYPE_CHECKING:
    import rich.progress

_QUIET_SECONDS = 60


def print_json(result: Any) -> None:
    print(json.dumps(dataclasses.asdict(result), indent=2))


def print_diff(diff: str) -> None:
    """Byte for byte into a pipe, so that it applies; coloured and inert on a terminal."""
    if not sys.stdout.isatty() and not has_colour(sys.stdout):
        sys.stdout.flush()
        sys.stdout.buffer.write(diff.encode("utf-8", "surrogateescape"))
        return
    for number, line in enumerate(diff.removesuffix("\n").split("\n")):
        colour = "bold" if number < 2 else {"+": "green", "-": "red", "@": "cyan"}.get(line[:1])
        print(paint(inert(line.removesuffix("\r")), colour))


class TerminalProgress(Progress):
    """Notices on standard error, under a progress bar if that is a terminal.

    Elsewhere a long stage says now and then how far it is.
    """

    def __init__(self) -> None:
        self._bar: rich.progress.Progress | None = None
        self._estimate = Estimate("", None)
        self._last_line = time.monotonic()

    def __enter__(self) -> TerminalProgress:
        if sys.stderr.isatty():
            from rich import console, progress

            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                progress.TextColumn("{task.fields[left]}", markup=False),
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.stop()

    def stage(self, description: str, total: int | None = None) -> None:
        self._estimate, self._last_line = Estimate(description, total), time.monotonic()
        if self._bar:
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._bar.add_task(inert(description), total=total, left="")

    def advance(self, steps: int = 1) -> None:
        self._estimate.advance(steps)
        if self._bar and self._bar.task_ids:
            self._bar.update(self._bar.task_ids[0], advance=steps, left=self._estimate.left)
        elif self._estimate.left and time.monotonic() - self._last_line > _QUIET_SECONDS:
            self._last_line = time.monotonic()
            self.notice(str(self._estimate))

    def notice(self, message: str) -> None:
        print(f"codemark: {inert(message)}", file=sys.stderr)
