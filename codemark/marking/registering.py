"""One run of `codemark register`: add code to the registry without changing it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.base.textfile import decode_any
from codemark.languages import markable_for, reader_for
from codemark.languages.optout import OPTED_OUT
from codemark.marking.listing import piece_of
from codemark.marking.request import Request
from codemark.marking.selection import LARGEST_FILE
from codemark.project import copies
from codemark.project.discovery import Exclusions, SkippedFile, files_under, shown
from codemark.project.record import Record
from codemark.registry.describing import Describer
from codemark.registry.entries import Entry, State
from codemark.registry.store import REGISTRY_FILE, Registry
from codemark.scheme.reader import Reader
from codemark.scheme.space import UNTAGGED


@dataclass(frozen=True)
class RegisteredFile:
    path: str
    units: int
    """Those that are large enough to be recognised."""
    added: int


@dataclass(frozen=True)
class RegisterResult:
    """The field names are those of `register --json`."""

    key_fingerprint: str
    files: tuple[RegisteredFile, ...]
    skipped: tuple[SkippedFile, ...]


def _source(path: Path, asked: Path, exclusions: Exclusions) -> bytes:
    """Raises ValueError with the reason why the file is skipped."""
    if reason := exclusions.by_name(path, asked):
        raise ValueError(reason)
    if not path.is_file():
        raise ValueError("it is not a regular file")
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise ValueError(f"it is larger than {LARGEST_FILE >> 20} MB")
        source = decode_any(path.read_bytes()).encode(errors="replace")
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}") from None
    if reason := "binary data" if b"\0" in source else exclusions.by_content(path, source):
        raise ValueError(reason)
    return source if source.endswith(b"\n") else source + b"\n"


def _entries(name: str, source: bytes, reader: Reader, state: State) -> Iterator[Entry | None]:
    language = markable_for(name) if reader.name != "prose" else None
    describer = Describer(name, source, language.reader if language else reader)
    if language:
        units = (unit for unit in language.units(source) if unit.frozen != OPTED_OUT)
        yield from (describer.entry(piece_of(unit), state) for unit in units)
    else:
        for piece, is_function in describer.guessed_units():
            yield describer.entry(piece, state, is_function=is_function)


def _wanted(request: Request, skipped: dict[Path, str]) -> dict[Path, tuple[Path, Reader]]:
    """Each file with the folder that it was asked for by, and its reader."""
    root, found = request.root, {}
    for path in request.paths:
        if not path.is_relative_to(root):
            raise CodemarkError(f"{path} lies outside the project at {root}; register it by itself")
        for file in files_under(path, root, copies.remembered(root)):
            reader = reader_for(file)
            # Most prose in a project, such as its licence, is not the owner's own.
            if reader and (reader.name != "prose" or file == path or request.config.prose):
                found[file] = path if path.is_dir() else path.parent, reader
            elif file == path:
                skipped[file] = "codemark cannot read this kind of file"
    return found


def _is_known(entry: Entry, known: Sequence[Entry]) -> bool:
    """Whether `mark` has described this very unit, as it was before the key's picks."""
    return any(other.state == State.MARKED and other.resembles(entry) for other in known)


def run(request: Request, progress: Progress) -> RegisterResult:
    request.validate()
    root, key = request.root, request.key
    registry, record = Registry(root / REGISTRY_FILE, key), Record(root, key, UNTAGGED)
    known: dict[tuple[str, str], list[Entry]] = {}
    for entry in registry.entries():
        known.setdefault((entry.path, entry.name), []).append(entry)
    exclusions = Exclusions(root, request.config)
    skipped: dict[Path, str] = {}
    wanted = _wanted(request, skipped)
    entries: dict[str, list[Entry]] = {}
    progress.stage("Registering", len(wanted))
    for path, (asked, reader) in wanted.items():
        name = path.relative_to(root).as_posix()
        try:
            source = _source(path, asked, exclusions)
        except ValueError as reason:
            skipped[path] = str(reason)
        else:
            state = State.MARKED if record.lists(path) else State.UNMARKED
            entries[name] = list(filter(None, _entries(name, source, reader, state)))
        progress.advance()
    every = (entry for own in entries.values() for entry in own)
    new = (e for e in every if not _is_known(e, known.get((e.path, e.name), ())))
    added = Counter(entry.path for entry in registry.add(new))
    return RegisterResult(
        key.fingerprint,
        tuple(RegisteredFile(shown(root / n), len(own), added[n]) for n, own in entries.items()),
        tuple(SkippedFile(shown(path), reason) for path, reason in sorted(skipped.items())),
    )
