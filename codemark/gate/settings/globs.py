"""The patterns with which tools say which files a setting is for."""

from __future__ import annotations

import fnmatch
import os
import re
from collections.abc import Iterable
from pathlib import Path

_ALTERNATIVES = re.compile(r"\{([^{}]*)\}|([?@+])\(([^()]*)\)")


def _expanded(pattern: str) -> list[str]:
    if not (group := _ALTERNATIVES.search(pattern)):
        return [pattern]
    choices = re.split("[,|]", group[1] or group[3] or "") + [""] * (group[2] == "?")
    before, after = pattern[: group.start()], pattern[group.end() :]
    return [whole for choice in choices for whole in _expanded(before + choice + after)]


def matches(path: Path, base: Path, patterns: Iterable[str]) -> bool:
    """Whether a pattern fits the file's name, its path from `base`, or a folder on that path.

    A later pattern that starts with `!` takes the file out again.
    """
    relative = Path(os.path.relpath(path, base))
    names = [path.name, *(part.as_posix() for part in (relative, *relative.parents[:-1]))]
    matched = False
    for pattern in patterns:
        plain = pattern.lstrip("!").removeprefix("./").rstrip("/")
        globs = _expanded(plain.replace("**/", "{,*/}"))
        if any(fnmatch.fnmatchcase(name, glob) for glob in globs for name in names):
            matched = not pattern.startswith("!")
    return matched
