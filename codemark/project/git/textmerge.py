"""git's merge of three texts. It needs no repository."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from codemark.project.environment import child_environment

_MOST_CONFLICTS = 127


class Versions(NamedTuple):
    """In the order of the index's stages."""

    base: bytes
    ours: bytes
    theirs: bytes


class Merged(NamedTuple):
    data: bytes
    is_clean: bool


def merge(versions: Versions, label: str = "theirs") -> Merged | None:
    """The result, with any conflicts marked. None for binary data, or without git."""
    with tempfile.TemporaryDirectory(prefix="codemark-") as folder:
        for name, data in versions._asdict().items():
            Path(folder, name).write_bytes(data)
        labels = ("-L", "HEAD", "-L", "base", "-L", label)
        command = ["git", "merge-file", "--stdout", *labels, "ours", "base", "theirs"]
        try:
            done = subprocess.run(command, cwd=folder, env=child_environment(), capture_output=True)
        except FileNotFoundError:
            return None
    return (
        Merged(done.stdout, not done.returncode)
        if 0 <= done.returncode <= _MOST_CONFLICTS
        else None
    )
