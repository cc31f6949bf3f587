"""Pass changed files through `format_command`, or the formatter under which they were clean."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile
from codemark.gate.jobs import FileJob
from codemark.gate.scratch import Scratch
from codemark.gate.tools.checks import Broken
from codemark.gate.tools.setups import Setup, with_files


@dataclass(frozen=True)
class _Formatter:
    name: str
    command: str
    folder: Path
    cure: str
    keeps_encoding: bool
    """Whether only its layout is taken, and not its line ends or its byte-order mark."""


class Formatting:
    def __init__(self, scratch: Scratch, timeout: float) -> None:
        self._scratch = scratch
        self._timeout = timeout
        self._files: dict[_Formatter, list[FileJob]] = {}
        self._formatted: dict[tuple[Path, bytes], bytes] = {}

    def use_command(self, command: str, files: Sequence[FileJob]) -> None:
        name, cure = f"the format command `{command}`", "correct or remove format_command"
        self._files[_Formatter(name, command, self._scratch.real, cure, False)] = list(files)

    def use_if_clean(self, setup: Setup, files: Sequence[FileJob]) -> bool:
        """Take on the files that it would not change, and say if there are any. Raises Broken."""
        taken = {file for own in self._files.values() for file in own}
        files = [file for file in files if file.path in setup.paths and file not in taken]
        cure = "set format_command, or pass --no-tests"
        formatter = _Formatter(setup.tool.name, str(setup.command), setup.folder, cure, True)
        originals = {file.path: file.text.raw for file in files}
        clean = self._files.setdefault(formatter, [])
        try:
            self._run(formatter, originals)
            for file in files:
                with contextlib.suppress(ValueError, OSError):
                    saved = self._scratch.twin(file.path).read_bytes()
                    clean += [file] * (TextFile.decode(saved).source == file.text.source)
        finally:
            self._scratch.put(originals)
        return bool(clean)

    def _run(self, formatter: _Formatter, contents: Mapping[Path, bytes]) -> None:
        self._scratch.put(contents)
        for command in with_files(formatter.command, formatter.folder, list(contents)):
            outcome = self._scratch.run(command, self._timeout, formatter.folder)
            if outcome.status is None:
                raise Broken(f"{formatter.name} timed out after {self._timeout:g} s")
            if outcome.status:
                raise Broken(f"{formatter.name} failed ({outcome.last_line})")

    def _result(self, formatter: _Formatter, file: FileJob) -> bytes:
        try:
            data = self._scratch.twin(file.path).read_bytes()
            source, units = TextFile.decode(data).source, file.language.units
            error = file.language.syntax_error(source, file.path)
            if not error and len(units(source)) != len(units(file.source())):
                error = "functions are missing"
            if not error:
                return file.text.encode(source) if formatter.keeps_encoding else data
        except (ValueError, OSError) as problem:
            error = str(problem)
        raise Broken(f"{formatter.name} broke {file.path.name} ({error})")

    def apply(self, contents: Mapping[Path, bytes]) -> dict[Path, bytes]:
        formatted = dict(contents)
        for formatter, files in self._files.items():
            changed = [file for file in files if contents[file.path] != file.text.raw]
            new = [f for f in changed if (f.path, contents[f.path]) not in self._formatted]
            try:
                self._run(formatter, {file.path: contents[file.path] for file in new})
                for file in new:
                    self._formatted[file.path, contents[file.path]] = self._result(formatter, file)
            except Broken as problem:
                slow = " timed out after " in str(problem)
                cure = "raise --test-timeout" if slow else formatter.cure
                raise CodemarkError(f"{problem}; {cure}") from None
            formatted |= {f.path: self._formatted[f.path, contents[f.path]] for f in changed}
        return formatted
