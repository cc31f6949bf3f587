"""Put what passed the gate into the working tree, into a copy, or into a diff."""

from __future__ import annotations

import difflib
import os
from collections.abc import Mapping
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile, write_atomically
from codemark.gate.jobs import FileJob
from codemark.marking import scope
from codemark.marking.selection import Selection, unit_digests


def write_in_place(selection: Selection, contents: Mapping[Path, bytes]) -> None:
    """Files that cannot be written move to `selection.skipped`.

    The record learns the new units before any file holds them, and forgets the old ones after,
    so a run that is killed in between leaves nothing to be marked twice.
    """
    record = selection.record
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
            reason = "it was edited while it was being marked; run the command again"
        except OSError as error:
            reason = f"it cannot be written: {error.strerror}"
        selection.skipped[file.path] = reason
        selection.files.remove(file)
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


def write_copy(selection: Selection, contents: Mapping[Path, bytes], output: Path) -> None:
    """Everything under the user's paths, laid out as in the project."""
    for path in selection.everything:
        target = output / path.relative_to(selection.root)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_symlink():
            target.unlink()
        if path.is_symlink():
            target.unlink(missing_ok=True)
            target.symlink_to(os.readlink(path))
        elif path.is_file():
            write_atomically(target, contents.get(path) or path.read_bytes(), like=path)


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
