"""What the benchmarks share: their options, and running commands."""

from __future__ import annotations

import argparse
import contextlib
import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from codemark import Key

RESULTS = Path("evaluation-results")


def parser(description: str | None, *, data: bool = False) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    if data:
        made.add_argument("data", type=Path, help="a folder with mxeval's .jsonl files")
    made.add_argument("--model", required=True, help="builtin, or a model as for `codemark mark`")
    return made


def positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def experiment(
    description: str | None, *, keys: int | None = None, data: bool = False
) -> argparse.ArgumentParser:
    """The options of a benchmark that saves its tables. `keys` is how many it uses by default."""
    made = argparse.ArgumentParser(description=description)
    if data:
        made.add_argument("data", type=Path, help="a folder with mxeval's .jsonl files")
    if keys:
        made.add_argument("--keys", type=positive, default=keys, help="how many fresh random keys")
    made.add_argument("--output", type=Path, default=RESULTS, metavar="DIR")
    return made


@contextlib.contextmanager
def without_notices() -> Iterator[None]:
    """Silence what codemark's Python API logs, for this block alone."""
    logger = logging.getLogger("codemark")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def codemark(key: Key, *arguments: object, cwd: Path) -> dict[str, Any]:
    """Run the real command, and return its JSON."""
    done = subprocess.run(
        [sys.executable, "-m", "codemark", *map(str, arguments), "--json"],
        cwd=cwd,
        env={**os.environ, "CODEMARK_KEY": key.secret.hex()},
        capture_output=True,
        text=True,
    )
    if done.returncode > 1:
        sys.exit(done.stderr)
    result: dict[str, Any] = json.loads(done.stdout)
    return result


def tool(*arguments: object, cwd: Path, **variables: str) -> subprocess.CompletedProcess[str]:
    """Run a Python module, such as pytest."""
    return subprocess.run(
        [sys.executable, "-m", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1", **variables},
        capture_output=True,
        text=True,
    )
