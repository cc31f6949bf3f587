"""Merge a file as if it had no mark. The units that come through unchanged keep theirs."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile
from codemark.languages import markable_for
from codemark.languages.edits import apply_edits
from codemark.languages.markable import Markable
from codemark.marking.fixes.unmarking import Originals
from codemark.marking.request import Request
from codemark.project import ledger
from codemark.project.git.branches import release_refs
from codemark.project.git.repository import Repository
from codemark.project.git.textmerge import Merged, Versions, merge
from codemark.project.originals import ORIGINALS_FILE
from codemark.project.record import Record
from codemark.scheme.space import UNTAGGED

_Marks = Mapping[tuple[str, bytes], bytes]
"""The marked text of units, by their names and their unmarked text."""


def _of_release_branches(request: Request) -> Iterator[bytes]:
    """The other side of a merge may be a release, whose originals are not here yet."""
    repository = Repository(request.root)
    name = repository.name(request.root / ORIGINALS_FILE)
    for commit in release_refs(repository, request.config):
        with contextlib.suppress(CodemarkError):
            yield repository.run("cat-file", "blob", f"{commit}:{name}")


def _with_marks(data: bytes, marks: _Marks, language: Markable) -> bytes:
    try:
        file = TextFile.decode(data)
    except ValueError:
        return data
    units = ((unit, (unit.name, unit.text(file.source))) for unit in language.units(file.source))
    edits = [unit.edit(marks[same]) for unit, same in units if same in marks]
    return file.encode(apply_edits(file.source, edits))


class Merger:
    def __init__(self, request: Request) -> None:
        root, key = request.root, request.key
        frequency = UNTAGGED if request.tag is None else ledger.claim(root, key, request.tag)
        record, others = Record(root, key, frequency), _of_release_branches(request)
        self._root, self._originals = root, Originals(root, key, record, others)

    def _language(self, path: Path) -> Markable | None:
        language = markable_for(path) if path.is_relative_to(self._root) else None
        return language if language and language.reader.name != "prose" else None

    def _unmarked(self, path: Path, data: bytes) -> tuple[bytes, _Marks]:
        if (language := self._language(path)) is None:
            return data, {}
        try:
            file = TextFile.decode(data)
        except ValueError:
            return data, {}
        edits, marks = [], {}
        for unit in language.units(file.source):
            text = self._originals.unmarked(path, file.source, unit, language)
            if text != (marked := unit.text(file.source)):
                edits.append(unit.edit(text))
                marks[unit.name, text] = marked
        return file.encode(apply_edits(file.source, edits)), marks

    def differ_in_marks_only(self, path: Path, one: bytes, other: bytes) -> bool:
        return self._unmarked(path, one)[0] == self._unmarked(path, other)[0]

    def with_marks_of(self, path: Path, data: bytes, marked: bytes) -> bytes:
        """Give each unit the mark that it has in `marked`, if it is otherwise the same there."""
        language = self._language(path)
        return _with_marks(data, self._unmarked(path, marked)[1], language) if language else data

    def merge(
        self, path: Path, versions: Versions, label: str, *, theirs_too: bool
    ) -> tuple[Versions, Merged | None]:
        """The unmarked versions, and their merge. With `theirs_too`, both sides' marks count."""
        (base, old), (ours, own), (theirs, other) = (self._unmarked(path, v) for v in versions)
        unmarked = Versions(base, ours, theirs)
        result, language = merge(unmarked, label), self._language(path)
        if language is None or result is None or not result.is_clean:
            return unmarked, result
        if theirs_too:
            sides = {
                unit: other if own.get(unit) == old.get(unit) else own for unit in {*own, *other}
            }
            own = {unit: side[unit] for unit, side in sides.items() if unit in side}
        return unmarked, Merged(_with_marks(result.data, own, language), True)
