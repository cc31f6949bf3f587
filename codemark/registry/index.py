"""From a fingerprint to the units that have it. It is built from a registry, and only a cache."""

from __future__ import annotations

import contextlib
import hashlib
import io
import zipfile
from pathlib import Path

import numpy as np
import platformdirs
from numpy.typing import NDArray

from codemark.base.textfile import write_atomically
from codemark.registry.entries import Entry
from codemark.registry.fingerprints import count_grams
from codemark.registry.store import Registry

_CACHED_FROM = 1 << 20
"""A registry of fewer characters is indexed faster than a cache would be loaded."""
_LAYOUT = b"3"
_HALF = np.uint64(32)
Tables = dict[str, NDArray[np.uint32]]


def _build(registry: Registry) -> Tables:
    units: dict[tuple[str, str], int] = {}
    paths: dict[str, int] = {}
    smallest: dict[int, int] = {}
    versions, postings = [], [np.zeros(0, np.uint64)]
    asked: dict[int, NDArray[np.uint32]] = {}
    for number, line in enumerate(registry.lines):
        entries = registry.opened(line)
        own = [units.setdefault((line.path, entry.name), len(units)) for entry in entries]
        paths.setdefault(line.path, len(paths))
        versions += [(unit, number, place) for place, unit in enumerate(own)]
        for unit, entry in zip(own, entries, strict=True):
            smallest[unit] = min(count_grams(entry.grams), smallest.get(unit, len(entry.grams)))
            if entry.rewrite:
                asked.setdefault(unit, entry.grams)
        grams = np.concatenate([entry.grams for entry in entries]).astype(np.uint64)
        sizes = [len(entry.grams) for entry in entries]
        postings.append(grams << _HALF | np.repeat(np.array(own, np.uint64), sizes))
    pairs = np.sort(np.concatenate(postings))
    pairs = pairs[np.diff(pairs, prepend=~pairs[:1]) != 0]
    originals = (grams.astype(np.uint64) << _HALF | np.uint64(u) for u, grams in asked.items())
    of_originals = np.sort(np.concatenate([postings[0], *originals]))
    return {
        "original_sizes": np.array([len(asked.get(u, ())) for u in units.values()], np.uint32),
        "originals": np.array([of_originals >> _HALF, of_originals]).astype(np.uint32),
        "hashes": (pairs >> _HALF).astype(np.uint32),
        "units": pairs.astype(np.uint32),
        "files": np.array([paths[path] for path, _ in units], np.uint32),
        "sizes": np.array(list(smallest.values()), np.uint32),
        "versions": np.array(sorted(versions), np.uint32).reshape(-1, 3).T.copy(),
    }


def _cached(registry: Registry) -> Tables:
    if sum(len(line.sealed) for line in registry.lines) < _CACHED_FROM:
        return _build(registry)
    content = hashlib.sha256(_LAYOUT)
    for line in registry.lines:
        content.update(str(line).encode(errors="replace"))
    stamp = np.frombuffer(content.digest(), np.uint32)
    name = registry.key.derive(f"index/{registry.path.resolve()}").hex()[:32]
    path = Path(platformdirs.user_cache_dir("codemark"), "indexes", f"{name}.npz")
    unreadable = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
    with contextlib.suppress(*unreadable), np.load(path) as saved:
        if np.array_equal(saved["stamp"], stamp):
            return dict(saved)
    tables = _build(registry)
    with contextlib.suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        np.savez(stream := io.BytesIO(), allow_pickle=False, stamp=stamp, **tables)
        write_atomically(path, stream.getvalue())
    return tables


class Index:
    """A unit is all the versions that share a path and a name, and has a number."""

    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        tables = _cached(registry)
        self.hashes, self.units = tables["hashes"], tables["units"]
        self.files = tables["files"]
        """The number of each unit's source file."""
        self.sizes = tables["sizes"]
        """How many grams each unit's smallest version has."""
        self._versions = tables["versions"]
        self.original_hashes, self.original_units = tables["originals"]
        """Of each unit's oldest version that a model was asked about, which no draw has shaped."""
        self.original_sizes = tables["original_sizes"]

    def versions(self, unit: int) -> list[Entry]:
        """The oldest first."""
        units, lines, places = self._versions
        rows = range(*units.searchsorted(np.array([unit, unit + 1], np.uint32)))
        return [self.registry.opened(self.registry.lines[lines[r]])[places[r]] for r in rows]
