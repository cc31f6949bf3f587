"""From the user's paths to the openings that a model is asked about, in order."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from codemark.auditing import javascript, python
from codemark.auditing.openings import Opening
from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile
from codemark.languages import markable_for, name_of
from codemark.project.config import Config
from codemark.project.discovery import Exclusions, SkippedFile, file_opts_out, files_under

_LANGUAGES = ("python", "javascript")
_LARGEST_FILE = 8 << 20


@dataclass
class Selection:
    openings: list[Opening] = field(default_factory=list)
    """Each with a prompt of its own, the most promising first."""
    skipped: list[SkippedFile] = field(default_factory=list)
    python_sources: list[bytes] = field(default_factory=list)


def _files(root: Path, paths: Sequence[Path]) -> Iterator[tuple[Path, Path]]:
    """Each file once, with the folder that the user asked for."""
    seen = set()
    for path in paths:
        if not path.is_relative_to(root):
            raise CodemarkError(
                f"{path} lies outside the project at {root}; audit with one project at a time"
            )
        for file in files_under(path, root):
            is_wanted = file == path or name_of(file) in _LANGUAGES
            if is_wanted and file not in seen:
                seen.add(file)
                yield file, path if path.is_dir() else path.parent


def _source(file: Path) -> bytes:
    if not file.is_file():
        raise ValueError("it is not a regular file")
    if file.stat().st_size > _LARGEST_FILE:
        raise ValueError(f"it is larger than {_LARGEST_FILE >> 20} MB")
    return TextFile.decode(file.read_bytes()).source


class _Reader:
    def __init__(self, root: Path, config: Config) -> None:
        self._root = root
        self._config = config
        self._exclusions = Exclusions(root, config)

    def add(self, file: Path, asked: Path, selection: Selection) -> None:
        """Raises ValueError with the reason why the file is skipped."""
        marking = markable_for(file)
        if marking is None or marking.reader.name not in _LANGUAGES:
            raise ValueError("it is not Python, JavaScript or TypeScript")
        if reason := self._exclusions.by_name(file, asked):
            raise ValueError(reason)
        source = _source(file)
        if file_opts_out(source):
            raise ValueError("a comment opts it out")
        if error := marking.syntax_error(source, file):
            raise ValueError(f"it does not parse: {error}")
        # Signs of generated code count only above the first function, where no mark moves them.
        top = min((unit.start for unit in marking.units(source)), default=0)
        if reason := self._exclusions.by_content(file, source[:top]):
            raise ValueError(reason)
        path = file.relative_to(self._root).as_posix()
        if marking.reader.name == "python":
            renamed = self._config.rename_parameters
            selection.openings += python.openings(path, source, marking, parameters=renamed)
            selection.python_sources.append(source)
        else:
            selection.openings += javascript.openings(path, source)


def _rank(opening: Opening) -> tuple[int, bytes, str]:
    """Large functions hold the most carriers. Among equals, no file is preferred."""
    shuffled = hashlib.sha256(ascii((opening.path, opening.name)).encode()).digest()
    return -opening.reach, shuffled, opening.prompt


def select(root: Path, paths: Sequence[Path], config: Config) -> Selection:
    """This is given no key, and reads neither the record nor a carrier."""
    selection, reader = Selection(), _Reader(root, config)
    for file, asked in _files(root, paths):
        try:
            reader.add(file, asked, selection)
        except (OSError, ValueError) as error:
            reason = f"it cannot be read: {error.strerror}" if isinstance(error, OSError) else error
            selection.skipped.append(SkippedFile(file.relative_to(root).as_posix(), str(reason)))
    by_prompt: dict[str, Opening] = {}
    for opening in sorted(selection.openings, key=_rank):
        by_prompt.setdefault(opening.prompt, opening)
    selection.openings = list(by_prompt.values())
    if not selection.openings:
        why = "".join(f" ({file.path}: {file.reason})" for file in selection.skipped[:1])
        raise CodemarkError(
            f"found no Python, JavaScript or TypeScript function{why}; name your marked sources"
        )
    return selection
