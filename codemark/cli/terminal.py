"""Printing. Text from files and their names is never allowed to act on the terminal."""

from __future__ import annotations

import dataclasses
import json
import math
import os
import re
import sys
from typing import TYPE_CHECKING, Any, TextIO

from codemark.progress import Progress

if TYPE_CHECKING:
    import rich.progress

_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_COLOURS = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "cyan": 36}


def inert(text: object) -> str:
    """One line, with control characters spelled out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def has_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    return bool(os.environ.get("FORCE_COLOR")) or stream.isatty()


def paint(text: str, colour: str | None) -> str:
    return f"\x1b[{_COLOURS[colour]}m{text}\x1b[0m" if colour and has_colour(sys.stdout) else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def p_value(log10_p: float) -> str:
    if log10_p > -2:
        return f"{10**log10_p:.2f}"
    exponent = math.floor(log10_p)
    # Rounded up: evidence is never overstated.
    mantissa = math.ceil(10 ** (log10_p - exponent) - 1e-9)
    return f"1e{exponent + 1}" if mantissa == 10 else f"{mantissa}e{exponent}"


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
    """Notices on standard error, under a progress bar if that is a terminal."""

    def __init__(self) -> None:
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> TerminalProgress:
        if sys.stderr.isatty():
            from rich import console, progress

            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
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
        if self._bar:
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._bar.add_task(inert(description), total=total)

    def advance(self, steps: int = 1) -> None:
        if self._bar and self._bar.task_ids:
            self._bar.advance(self._bar.task_ids[0], steps)

    def notice(self, message: str) -> None:
        print(f"codemark: {inert(message)}", file=sys.stderr)
