"""What the targets were picked from.

A pick is spelled out folder by folder, from the one that holds all the targets: how many files
and folders were taken, which, and which of those folders only in part. Each answer costs the
number of answers that were possible, so the shares of all picks add up to 1 at most.

Only files with a target's suffix count, which makes `src/*.py` no pick. Nor is a single target,
or a URL: what those were chosen from cannot be seen.
"""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from codemark.evidence.picks import Pick
from codemark.verifying.snippets.blocks import suffix_of

_MOST_LOOKED_AT = 2000
"""Entries of a folder that was left out. A larger one is taken to hold something."""


def _log10_choices(among: int, taken: int) -> float:
    logs = math.lgamma(among + 1) - math.lgamma(taken + 1) - math.lgamma(among - taken + 1)
    return logs / math.log(10)


def _visible(folder: str | Path) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        return [e for e in entries if not e.name.startswith(".") and not e.is_symlink()]


class _Tree:
    def __init__(self, paths: set[Path]) -> None:
        self.top = Path(os.path.commonpath(list(paths)))
        self.named = paths
        self.among = 0
        self.complete: set[Path] = set()
        """The folders of which every file was named."""
        self._suffixes = {suffix_of(path.name) for path in paths if path.is_file()}
        self._has_folders = any(path.is_dir() for path in paths)
        self._taken: dict[Path, set[Path]] = defaultdict(set)
        for path in paths:
            while path != self.top and path not in self._taken[path.parent]:
                self._taken[path.parent].add(path)
                path = path.parent

    def _could_be_taken(self, folder: str) -> bool:
        pending, seen = [folder], 0
        while pending and seen < _MOST_LOOKED_AT:
            try:
                entries = _visible(pending.pop())
            except OSError:
                continue
            files = (entry.name for entry in entries if entry.is_file())
            if any(self._has_folders or suffix_of(name) in self._suffixes for name in files):
                return True
            pending += [entry.path for entry in entries if entry.is_dir()]
            seen += len(entries)
        return bool(pending)

    def _left_out(self, folder: Path) -> tuple[int, int]:
        """How many files, and how many folders."""
        try:
            others = [e for e in _visible(folder) if Path(e.path) not in self._taken[folder]]
        except OSError:
            return _MOST_LOOKED_AT, _MOST_LOOKED_AT
        files = sum(e.is_file() and suffix_of(e.name) in self._suffixes for e in others)
        is_flat = folder == self.top and not any(path.is_dir() for path in self._taken[folder])
        return files, 0 if is_flat else sum(
            self._could_be_taken(e.path) for e in others if e.is_dir()
        )

    def log10_ways(self, folder: Path) -> float:
        if folder in self.named:
            return 0.0
        below = [self.log10_ways(path) for path in self._taken[folder] if path.is_dir()]
        files, folders = len(self._taken[folder]) - len(below), len(below)
        other_files, other_folders = self._left_out(folder)
        other_files *= bool(files) or folder != self.top
        self.among += files + folders + other_files + other_folders
        if not other_files:
            self.complete.add(folder)
        if not (other_files or other_folders or any(below)):
            return 0.0
        in_part = sum(map(bool, below))
        answers = (
            (files + other_files, files),
            (folders + other_folders, folders),
            (folders, in_part),
        )
        return sum(below) + sum(math.log10(n + 1) + _log10_choices(n, k) for n, k in answers)


def pick_of(places: Sequence[str], origins: Sequence[int]) -> Pick:
    """`origins` has, for each file that was read, the index of the place that it came from."""
    whole = Pick((tuple(range(len(origins))),), among=len(places))
    paths = {
        index: Path(os.path.realpath(place))
        for index, place in enumerate(places)
        if place != "-" and (os.path.isfile(place) or os.path.isdir(place))
    }
    if len(set(paths.values())) < 2:
        return whole
    try:
        tree = _Tree(set(paths.values()))
    except ValueError:  # They are on different drives.
        return whole
    if not (log10_ways := tree.log10_ways(tree.top)):
        return whole
    names = {
        index: path.parent if path.parent in tree.complete and path.is_file() else path
        for index, path in paths.items()
    }
    parts: dict[Path | int, list[int]] = defaultdict(list)
    for file, origin in enumerate(origins):
        parts[names.get(origin, origin)].append(file)
    among = tree.among + len(places) - len(paths)
    return Pick(tuple(map(tuple, parts.values())), log10_ways, among)
