"""What a marked unit was before, also if it has been edited since."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from codemark.base.textfile import TextFile
from codemark.gate.jobs import FileJob
from codemark.languages.edits import Unit
from codemark.languages.markable import Markable
from codemark.marking.fixes import history, renames
from codemark.project.git.textmerge import Versions, merge
from codemark.project.keys import Key
from codemark.project.originals import Original, OriginalsFile
from codemark.project.record import Record


def _lines(text: bytes) -> set[bytes]:
    return {line.strip() for line in text.split(b"\n")} - {b""}


def _likeness(text: bytes, original: Original) -> float:
    marked = _lines(original.marked)
    return len(_lines(text) & marked) / len(marked)


def _is_derived(text: bytes, original: Original, language: Markable) -> bool:
    """Whether the text is an edit of the marked unit, and not of the unmarked one."""
    lines, used = _lines(text), renames.uses(text, language)
    if any(new in used and old not in used for old, new in original.taken.items()):
        return True
    return len(lines & _lines(original.marked)) > len(lines & _lines(original.text))


def _stale(text: bytes, original: Original, language: Markable) -> dict[str, str]:
    used, left = renames.uses(text, language), renames.uses(original.marked, language)
    had = renames.uses(original.text, language)
    return {
        old: new
        for old, new in original.taken.items()
        if used[old] > left[old]
        if (
            used[new] > had[new] and (not had[new] or _is_derived(text, original, language))
            if new
            else _is_derived(text, original, language)
        )
    }


def _with_edits(text: bytes, original: Original, language: Markable) -> bytes | None:
    """The original, with the edits that have turned its marked text into this one."""
    if _stale(text, original, language) or not _is_derived(text, original, language):
        return None
    back = {new: old for old, new in original.taken.items() if new}
    base, ours = (renames.renamed(one, back, language) for one in (original.marked, text))
    result = merge(Versions(base, ours, original.text))
    if result is None or not result.is_clean:
        return None
    before, marked, now = (
        renames.uses(one, language) for one in (original.text, original.marked, result.data)
    )
    # An edit that uses a variable of marking's making has no unmarked form.
    made = {variable.name for variable in language.variables(original.marked, renames.ROOMY)}
    is_left = any(name in now for name in (made | set(back)) & marked.keys() - before.keys())
    return None if is_left else result.data


class Originals:
    """`others` are the originals' files of other branches."""

    def __init__(self, root: Path, key: Key, record: Record, others: Iterable[bytes] = ()) -> None:
        self.file = OriginalsFile(root, key)
        self._root, self._record, self._others = root, record, others
        self._history = history.History(root, record)

    @functools.cached_property
    def _stored(self) -> dict[tuple[str, str], list[Original]]:
        found: dict[tuple[str, str], list[Original]] = {}
        for original in self.file.read(self._others):
            for heading in (("path", original.path), ("name", original.name)):
                found.setdefault(heading, []).append(original)
        return found

    def _find(self, path: Path, source: bytes, unit: Unit, language: Markable) -> Original | None:
        """That of this unit, which may have been edited, and renamed or moved."""
        text, name = unit.text(source), path.relative_to(self._root).as_posix()
        here = [*self._stored.get(("path", name), ()), *self._history.originals(path, language)]
        elsewhere = [one for one in self._stored.get(("name", unit.name), ()) if one.path != name]
        if exact := next((one for one in (*here, *elsewhere) if one.marked == text), None):
            if exact.path == name or not (self._root / exact.path).exists():
                return exact
        moved = [one for one in elsewhere if not (self._root / one.path).exists()]
        namesakes = [one for one in here if one.name == unit.name]
        others = (one for one in (*here, *moved) if _likeness(text, one) >= 0.5)
        # One whose marked text is still in the file belongs to another unit.
        vacant = [one for one in namesakes or others if one.marked not in source.replace(text, b"")]
        return max(vacant, key=functools.partial(_likeness, text), default=None)

    def stale_names(self, file: FileJob, unit: Unit) -> dict[str, str]:
        """The names that marking took away and the unit uses, each with its replacement."""
        source, language = file.text.source, file.language
        original = self._find(file.path, source, unit, language)
        if original is None or not original.taken or original.marked == unit.text(source):
            return {}
        return _stale(unit.text(source), original, language)

    def unmarked(self, path: Path, source: bytes, unit: Unit, language: Markable) -> bytes:
        """The unit as it is, if it has no mark or that cannot be taken out safely."""
        text, original = unit.text(source), self._find(path, source, unit, language)
        if original is None or original.name != unit.name or original.text == text:
            return text
        if not original.is_certain and not history.is_only_marked(original, language):
            return text
        found = original.text if original.marked == text else _with_edits(text, original, language)
        return (
            found
            if found and found.startswith(unit.before) and found.endswith(unit.after)
            else text
        )

    def _of_file(self, file: FileJob, data: bytes) -> Iterator[tuple[str, Original]]:
        language, source, saved = file.language, file.text.source, TextFile.decode(data).source
        name = file.path.relative_to(self._root).as_posix()
        # A formatter may have had the last word.
        before, after = language.units(source), language.units(saved)
        final = dict(zip(before, after, strict=True)) if len(before) == len(after) else {}
        for job in file.pending:
            marked = final[job.unit].text(saved) if final else job.accepted.text
            text = self.unmarked(file.path, source, job.unit, language)
            taken = renames.taken_away(text, marked, language) if text != marked else {}
            earlier = self._find(file.path, source, job.unit, language)
            if earlier and text == job.original and _is_derived(text, earlier, language):
                # The earlier mark could not be taken out, so its names are still missing.
                used = renames.uses(text, language)
                missing = ((old, new) for old, new in earlier.taken.items() if old not in used)
                taken = {old: taken.get(new, new) for old, new in missing} | taken
            if text != marked or taken:
                digest = self._record.digest(marked, language.reader.scanner)
                yield digest, Original(name, job.unit.name, text, marked, taken)

    def add(self, files: Sequence[FileJob], contents: Mapping[Path, bytes]) -> None:
        """Keep what the pending units were. Hold the state's lock."""
        code = (file for file in files if file.pending and file.language.reader.name != "prose")
        self.file.add([pair for file in code for pair in self._of_file(file, contents[file.path])])
