"""Write the marked copy, and remove what an earlier copy left in its folder.

What was written is noted in the user's cache, since the copy itself is shipped. Nothing else is
ever removed.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

from platformdirs import user_cache_path

from codemark.base.errors import CodemarkError
from codemark.base.phrases import counted
from codemark.base.progress import Progress
from codemark.base.textfile import write_atomically
from codemark.evidence.scan import Scan
from codemark.evidence.tracing import trace
from codemark.evidence.verdicts import DEFAULT_ALPHA
from codemark.languages import reader_for
from codemark.languages.markable import read_source
from codemark.marking import scope
from codemark.marking.request import Request
from codemark.marking.selection import LARGEST_FILE, Selection
from codemark.project import ledger
from codemark.project.discovery import shown
from codemark.project.walking import is_environment
from codemark.scheme.reader import read_carriers
from codemark.scheme.space import Signal

_Notes = dict[str, list[str]]
"""For each file's name, the digest of what was written and the recipient's number."""


def _digest(path: Path) -> str | None:
    with contextlib.suppress(OSError):
        if path.is_symlink():
            return "link to " + os.readlink(path)
        if path.is_file():
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def _present(output: Path) -> list[Path]:
    found = []
    for name, folders, files in os.walk(output):
        here = Path(name)
        found += [here / n for n in (*files, *folders) if n in files or (here / n).is_symlink()]
        folders[:] = [n for n in folders if n != ".git" and not is_environment(here / n)]
    return sorted(found)


class Copy:
    def __init__(
        self, request: Request, output: Path, selection: Selection, signal: Signal
    ) -> None:
        self._request, self._output, self._signal = request, output, signal
        self._targets = {output / p.relative_to(request.root): p for p in selection.everything}
        self._recipient = request.key.derive(f"copy/{signal.frequency}").hex()[:16]
        name = hashlib.sha256(os.fsencode(f"{request.root}\0{output}")).hexdigest()[:32]
        self._notes_file = user_cache_path("codemark") / "copies" / f"{name}.json"

    def _notes(self) -> _Notes:
        with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
            stored = json.loads(self._notes_file.read_bytes())
            return {name: [digest, recipient] for name, (digest, recipient) in stored.items()}
        return {}

    def _name(self, target: Path) -> str:
        return target.relative_to(self._output).as_posix()

    def _leftovers(self) -> tuple[list[Path], list[Path]]:
        """What is stale, and what codemark did not write or someone has changed since."""
        notes, stale, foreign = self._notes(), [], []
        for path in (path for path in _present(self._output) if path not in self._targets):
            digest, recipient = notes.get(self._name(path), (None, None))
            source = self._request.root / self._name(path)
            is_replaced = any(map(source.is_relative_to, self._request.paths))
            if digest is None or digest != _digest(path):
                foreign.append(path)
            # One recipient's copy may be built up by a run for each folder.
            elif is_replaced or recipient != self._recipient or not os.path.lexists(source):
                stale.append(path)
        return stale, foreign

    def check(self, progress: Progress) -> None:
        """Refuse a folder in which another recipient's code would stay."""
        if not (foreign := list(filter(scope.is_source, self._leftovers()[1]))):
            return
        request, signal = self._request, self._signal
        kept = f"{counted(len(foreign), 'source file')}, such as {shown(foreign[0])}"
        if tags := ledger.known_tags(request.root, request.key, ()):
            readers = ((path, reader) for path in foreign if (reader := reader_for(path)))
            scan = Scan(
                [read_carriers(read_source(p, LARGEST_FILE), r).distinct() for p, r in readers]
            )
            positions = scan.positions(signal.permutation)
            for found in trace(scan, positions, tags, extract=False, alpha=DEFAULT_ALPHA).tags:
                if found.frequency != signal.frequency:
                    raise CodemarkError(
                        f"--output already holds {kept}, with the tag {found.tag!r}; "
                        "empty that folder, or name another"
                    )
        progress.notice(f"the output keeps {kept}, which codemark did not write as it is now")

    def _remove(self, path: Path) -> None:
        path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):  # Up to the first folder that is not empty.
            for folder in path.parents[: len(path.relative_to(self._output).parts) - 1]:
                folder.rmdir()

    def write(self, contents: Mapping[Path, bytes]) -> None:
        """Everything under the user's paths, laid out as in the project."""
        written: _Notes = {}
        try:
            for path in self._leftovers()[0]:
                self._remove(path)
            for target, path in self._targets.items():
                _write_file(target, path, contents)
                written[self._name(target)] = [str(_digest(target)), self._recipient]
        finally:
            with contextlib.suppress(OSError):
                notes = self._notes() | written
                notes = {n: note for n, note in notes.items() if os.path.lexists(self._output / n)}
                self._notes_file.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(self._notes_file, json.dumps(notes).encode())


def _write_file(target: Path, path: Path, contents: Mapping[Path, bytes]) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if target.is_symlink():
        target.unlink()
    if path.is_symlink():
        target.unlink(missing_ok=True)
        target.symlink_to(os.readlink(path))
    elif path.is_file():
        try:
            write_atomically(target, contents.get(path) or path.read_bytes(), like=path)
        except OSError as error:
            raise CodemarkError(
                f"cannot copy {shown(path)} to {shown(target)}: {error.strerror}; "
                "the copy is incomplete, so mend that and run the command again"
            ) from None
