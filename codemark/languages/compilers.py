"""Ask a real compiler whether a file parses."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from codemark.base import process
from codemark.project.environment import child_environment

_TIMEOUT = 120


def compiler_error(command: Sequence[str], source: bytes, name: str) -> str | None:
    """The first error of `command FILE`, run on the text in a folder of its own."""
    if shutil.which(command[0]) is None:
        return f"{command[0]} is needed to check it, and is not on PATH"
    with tempfile.TemporaryDirectory(prefix="codemark-") as folder:
        (Path(folder) / name).write_bytes(source)
        line = process.quoted([*command, f"./{name}"])
        outcome = process.run(line, Path(folder), child_environment(), _TIMEOUT)
    if outcome.status == 0:
        return None
    error = re.search(r":(\d+):(?:\d+:)? (?:fatal )?error: (.*)", outcome.output)
    return f"line {error[1]}: {error[2]}" if error else outcome.last_line
