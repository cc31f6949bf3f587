"""Put what passed the gate into the working tree, or into a diff."""

from __future__ import annotations

import contextlib
import difflib
from collections.abc import Mapping
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile, write_atomically
from codemark.gate.jobs import FileJob
from codemark.marking import scope
from codemark.marking.selection import Selection, unit_digests

_EDITED = "it was edited while it was being marked; run the command again"


def _give_up(selection: Selection, file: FileJob, reason: str) -> None:
    selection.skipped[file.path] = reason
    selection.failed.add(file.path)
    selection.files.remove(file)


def _is_as_read(file: FileJob) -> bool:
    with contextlib.suppress(OSError):
        return file.path.read_bytes() == file.text.raw
    return False


def write_in_place(selection: Selection, contents: Mapping[Path, bytes]) -> None:
    """Files that cannot be written move to `selection.skipped`. Hold the state's lock.

    The record learns the new units before any file holds them, and forgets the old ones after,
    so a run that is killed in between leaves nothing to be marked twice.
    """
    record = selection.record
    # Another run may have marked such a file, so its lines in the record stay as they are.
    for file in [file for file in selection.files if not _is_as_read(file)]:
        _give_up(selection, file, _EDITED)
    files = [file for file in selection.files if file.path in contents]
    digests = {
        file.path: unit_digests(TextFile.decode(contents[file.path]).source, file.language, record)
        for file in files
    }
    record.save(digests, replace=False)
    for file in files:
        data = contents[file.path]
        try:
            if data == file.text.raw or write_atomically(file.path, data, expect=file.text.raw):
                continue
            reason = _EDITED
        except OSError as error:
            reason = f"it cannot be written: {error.strerror}"
        _give_up(selection, file, reason)
        waiting = {job.unit for job in file.pending}
        source, scanner = file.text.source, file.language.reader.scanner
        done = [
            unit for unit in file.language.units(source) if unit not in waiting and not unit.frozen
        ]
        digests[file.path] = [record.digest(unit.text(source), scanner) for unit in done]
    begun = (scope.optional_language(file.path, selection.config) for file in selection.files)
    record.save(digests, replace=True, languages=filter(None, begun))


def check_output_folder(output: Path, root: Path, paths: list[Path]) -> None:
    if output.exists() and not output.is_dir():
        raise CodemarkError(f"--output {output} is a file; name a folder")
    if root.is_relative_to(output) or any(path.is_relative_to(output) for path in paths):
        raise CodemarkError(f"--output {output} holds the code to be marked; name another folder")


def unified_diff(file: FileJob, data: bytes, name: str) -> str:
    """A patch that `git apply` takes, whatever the file's line ends."""
    before, after = (
        [line.decode("utf-8", "surrogateescape") for line in _lines(raw)]
        for raw in (file.text.raw, data)
    )
    return "".join(
        line if line.endswith("\n") else line + "\n\\ No newline at end of file\n"
        for line in difflib.unified_diff(before, after, f"a/{name}", f"b/{name}")
    )


def _lines(raw: bytes) -> list[bytes]:
    *whole, last = raw.split(b"\n")
    return [line + b"\n" for line in whole] + [last] * bool(last)
