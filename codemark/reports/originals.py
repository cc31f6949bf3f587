"""The owner's unit behind a copy, as it is today. If in doubt, nothing is shown."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from codemark.registry.copies import Located, copies_in
from codemark.registry.entries import Entry
from codemark.registry.index import Index
from codemark.reports.findings import root_of, sources_of
from codemark.verifying import limits
from codemark.verifying.informing import Weighed
from codemark.verifying.passages import cleaned_lines, readable, suffix_of
from codemark.verifying.pipeline import Examination
from codemark.verifying.reading import Unread, examine

_AS_REGISTERED = 0.7
"""Units are registered before the key's picks, which can leave as little likeness as this."""
_NOTICEABLE = 0.01
_MOST_SEARCHED, _MOST_PARSED = 2000, 5
_EXAMINED = "; this project is itself among the targets"
_NAME = re.compile(r"[\w$#]+")
_CLASS = re.compile(r"\s*(?:(?:export|default|abstract)\s+)*class\s+([\w$]+)")


@dataclass(frozen=True)
class Original:
    path: str
    language: str
    lines: list[str]
    """The whole file's."""
    first: int
    last: int
    note: str


@dataclass(frozen=True)
class _Source:
    language: str
    lines: list[str]
    units: list[Located]


def _content(root: Path, name: str) -> bytes | None:
    """None for anything but a regular file inside the project, wherever links lead."""
    try:
        path = Path(os.path.realpath(root / name))
        if not path.is_relative_to(os.path.realpath(root)) or not path.is_file():
            return None
        return path.read_bytes() if path.stat().st_size <= limits.FILE_BYTES else None
    except (OSError, ValueError):
        return None


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _class_around(lines: list[str], first: int) -> str | None:
    depth = _indent(lines[first - 1])
    for line in reversed(lines[: first - 1]):
        if _indent(line) < depth and (found := _CLASS.match(line)):
            return found[1]
    return None


def _is_it(unit: Located, entry: Entry, lines: list[str]) -> bool:
    """Twins are common, so the code must both match and stand under the unit's name."""
    is_same = np.array_equal(unit.entry.grams, entry.grams)
    is_version = unit.entry.name == entry.name and unit.entry.resembles(entry)
    if not (is_same or is_version) or unit.end_line > len(lines):
        return False
    *classes, name = entry.name.split(".")
    if not _NAME.fullmatch(name):  # Several go by "(anonymous)", and "lines 1-20" may be any.
        return is_same and unit.similarity >= _AS_REGISTERED
    head = lines[unit.start_line - 1 : min(unit.start_line + 2, unit.end_line)]
    header = next((line for line in head if name in _NAME.findall(line.partition("(")[0])), None)
    if header is None and not (head and name in _NAME.findall(head[0])):
        return False
    return not classes or _class_around(lines, unit.start_line) == classes[-1]


def _note(unit: Located, copy: Located, path: str) -> str:
    entry, facts = copy.entry, []
    if path != entry.path:
        facts.append(f"no longer found in {entry.path}")
    elif unit.start_line != entry.line:
        facts.append(f"registered at line {entry.line}")
    is_less_alike = unit.similarity < copy.similarity - _NOTICEABLE
    if is_less_alike or not np.array_equal(unit.entry.grams, entry.grams):
        facts.append("it has changed since the version that was copied")
    return "; ".join(["as it is today", *facts])


class Originals:
    def __init__(self, examination: Examination) -> None:
        self._indexes = {index.registry.key: index for index in examination.indexes}
        self._caveat = _EXAMINED * examination.owner.is_examined
        self._sources: dict[tuple[Index, str], _Source | None] = {}

    def _source(self, index: Index, path: str, data: bytes) -> _Source | None:
        if (index, path) not in self._sources:
            try:
                language, _, imprint = examine(data, suffix_of(path), True, imprinted=True)
            except Unread:
                return None
            view = readable(data, suffix_of(path))
            assert view and imprint
            units = copies_in(imprint, index)
            self._sources[index, path] = _Source(language, cleaned_lines(*view, True), units)
        return self._sources[index, path]

    def _files(self, index: Index, root: Path, entry: Entry) -> Iterator[tuple[str, bytes]]:
        """The unit's own file, then other registered ones that mention its name."""
        if data := _content(root, entry.path):
            yield entry.path, data
        name, suffix = entry.name.rpartition(".")[2].encode(errors="replace"), suffix_of(entry.path)
        others = [p for p in sources_of(index) if p != entry.path and suffix_of(p) == suffix]
        for path in others[:_MOST_SEARCHED]:
            if (data := _content(root, path)) and name in data:
                yield path, data

    def of(self, copy: Weighed) -> Original | str:
        """The unit, or why it cannot be shown."""
        index, entry = self._indexes[copy.key], copy.located.entry
        if not (root := root_of(index)):
            return "Only the registry is at hand, and it holds no source text."
        for path, data in islice(self._files(index, root, entry), _MOST_PARSED):
            source = self._source(index, path, data)
            found = [u for u in source.units if _is_it(u, entry, source.lines)] if source else []
            if source and found:
                unit = min(
                    found,
                    key=lambda u: (
                        not np.array_equal(u.entry.grams, entry.grams),
                        abs(u.start_line - entry.line),
                    ),
                )
                span = unit.start_line, unit.end_line
                return Original(
                    path,
                    source.language,
                    source.lines,
                    *span,
                    _note(unit, copy.located, path) + self._caveat,
                )
        if _content(root, entry.path) is None:
            return f"{entry.path} is not at hand in the project: it may have been moved or deleted."
        return (
            f"It was registered at line {entry.line} of {entry.path}, and cannot be told apart "
            "there now: it may have been moved, renamed, rewritten or deleted."
        )
