"""Originals from git's history, for units that were marked before the originals were kept."""

from __future__ import annotations

import contextlib
import functools
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.languages.edits import Unsafe, apply_edits
from codemark.languages.markable import Markable
from codemark.marking.fixes import renames
from codemark.project.git.repository import Repository
from codemark.project.originals import ORIGINALS_FILE, Original
from codemark.project.record import RECORD_FILE, Record
from codemark.scheme import ngrams

_COMMITS = 1000
_NEWEST, _OLDEST = 8, 2
"""Of one file's commits. The oldest marked it whole."""
_MOST_EDITS = 60
_DOCSTRING = re.compile(rb"[a-zA-Z]{0,2}(\"\"\"|\'\'\')")


class History:
    def __init__(self, root: Path, record: Record) -> None:
        self._root, self._record = root, record
        self._file = functools.lru_cache(8)(self._read)
        self.originals = functools.cache(self._originals)

    @functools.cached_property
    def _markings(self) -> dict[Path, list[str]]:
        """For each file, the commits that changed it and the record, but not the originals."""
        found: dict[Path, list[str]] = {}
        with contextlib.suppress(CodemarkError):
            repository = Repository(self._root)
            log = repository.run(
                *("-c", "log.follow=false", "log", f"-{_COMMITS}", "--no-show-signature", "-z"),
                *("--format=%x01%H", "--full-diff", "--name-only", "--no-renames", "--no-relative"),
                *("--", repository.name(self._root / RECORD_FILE)),
            )
            for entry in os.fsdecode(log).split("\x01")[1:]:
                commit, *names = entry.split("\0")
                paths = [repository.top / name.lstrip("\n") for name in names if name]
                for path in paths if self._root / ORIGINALS_FILE not in paths else ():
                    found.setdefault(path, []).append(commit)
        return found

    def _read(self, commit: str, path: Path) -> bytes:
        repository = Repository(self._root)
        with contextlib.suppress(CodemarkError):
            data = repository.run("cat-file", "blob", f"{commit}:{repository.name(path)}")
            return decode_any(data).encode(errors="replace").removesuffix(b"\n") + b"\n"
        return b""

    def _units(
        self, commit: str, path: Path, language: Markable
    ) -> dict[tuple[str, int], tuple[bytes, bool]]:
        """By name and number, each unit's text and whether that commit's record has it."""
        source, record = self._file(commit, path), self._file(commit, self._root / RECORD_FILE)
        found, seen = {}, Counter[str]()
        for unit in language.units(source):
            seen[unit.name] += 1
            digest = self._record.digest(text := unit.text(source), language.reader.scanner)
            found[unit.name, seen[unit.name]] = text, digest.encode() in record
        return found

    def _originals(self, path: Path, language: Markable) -> list[Original]:
        found, name = [], path.relative_to(self._root).as_posix()
        commits = self._markings.get(path, []) if self._record.digests else []
        for commit in dict.fromkeys(commits[:_NEWEST] + commits[-_OLDEST:]):
            before = self._units(commit + "^", path, language)
            for unit, (marked, is_recorded) in self._units(commit, path, language).items():
                text, was_recorded = before.get(unit, (marked, True))
                if is_recorded and not was_recorded and text != marked:
                    taken = renames.taken_away(text, marked, language)
                    found.append(Original(name, unit[0], text, marked, taken, is_certain=False))
        return found


def _runs(text: bytes, language: Markable) -> Counter[tuple[bytes, ...]]:
    """Runs of tokens, whatever the layout and the quotes."""
    tokens = language.reader.scanner.scan(text)
    kept = [tokens.text[at].replace(b"'", b'"') for at in ngrams.stream(tokens.descriptions)]
    return Counter(zip(kept, kept[1:], kept[2:], kept[3:], strict=False))


def _prose(text: bytes, language: Markable) -> list[bytes]:
    scanner = language.reader.scanner
    return sorted([*scanner.comments(text), *filter(_DOCSTRING.match, scanner.scan(text).text)])


def _edited(text: bytes, new_names: set[str], language: Markable) -> Iterator[bytes]:
    """Each text that one edit of marking's makes of this one."""
    for reading in language.reader.read(text)[1]:
        for site in reading.sites:
            with contextlib.suppress(Unsafe):
                yield apply_edits(text, language.flip(site, renames.ROOMY))
    for alternative in language.alternatives(text, renames.ROOMY):
        yield apply_edits(text, alternative.edits)
    for name in sorted(new_names - renames.uses(text, language).keys()):
        yield from language.with_new_variable(text, name, renames.ROOMY)


def is_only_marked(original: Original, language: Markable) -> bool:
    """Whether marking's own edits lead from the text to the marked one, so that nothing is lost."""
    if _prose(original.text, language) != _prose(original.marked, language):
        return False
    goal, names = _runs(original.marked, language), set(renames.uses(original.marked, language))

    def distance(text: bytes) -> int:
        runs = _runs(text, language)
        return (runs - goal).total() + (goal - runs).total()

    text = renames.renamed(original.text, original.taken, language)
    for _ in range(_MOST_EDITS):
        if not (left := distance(text)):
            return True
        text = min(_edited(text, names, language), key=distance, default=text)
        if distance(text) >= left:
            break
    return False
