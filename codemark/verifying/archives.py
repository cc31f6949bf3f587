"""Read zip and tar archives, and compressed files, in memory. No member is ever written."""

from __future__ import annotations

import importlib
import io
import lzma
import re
import stat
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any, Self

from codemark.project.discovery import SkippedFile
from codemark.verifying import limits
from codemark.verifying.suspects import Found, Suspect

_HEAD = 512
_SIGNATURES = {
    "zip": re.compile(rb"(#![^\n]*\n)?PK(\x03\x04|\x05\x06)"),
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
    "tar": re.compile(rb".{257}ustar(\x00|  \x00)", re.DOTALL),
}
_COMPRESSED_SUFFIX = re.compile(r"(?i)\.(gz|bz2|xz)$")
_DAMAGE = (
    *(OSError, EOFError, ValueError, LookupError, RuntimeError, OverflowError, struct.error),
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)
_EXTENDED_HEADERS = (b"L", b"K", b"x", b"g", b"X")


class _OverBudget(Exception):
    pass


class _Budget:
    """Shared by an archive and all that are nested in it."""

    def __init__(self, packed: int) -> None:
        allowed = max(limits.UNPACKED_ALWAYS, limits.UNPACKED_RATIO * packed)
        self._allowed = min(allowed, limits.UNPACKED_BYTES)
        self._bytes = self._members = 0

    def spend(self, size: int = 0, members: int = 0) -> None:
        self._bytes += size
        self._members += members
        if self._bytes > self._allowed:
            raise _OverBudget(f"unpacks to more than the limit of {self._allowed >> 20} MiB")
        if self._members > limits.ARCHIVE_MEMBERS:
            raise _OverBudget(f"has more than the limit of {limits.ARCHIVE_MEMBERS:,} members")


class _Metered(io.RawIOBase):
    """A stream that charges for what is read from it, and gives its first bytes again."""

    def __init__(self, stream: IO[bytes], budget: _Budget) -> None:
        self._stream, self._budget = stream, budget
        self.head = self._unread = stream.read(_HEAD)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread[: len(buffer)] or self._stream.read(len(buffer))
        self._unread = self._unread[len(data) :]
        self._budget.spend(len(data))
        buffer[: len(data)] = data
        return len(data)


class _Header(tarfile.TarInfo):
    @classmethod
    def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> Self:
        header = super().frombuf(buf, encoding, errors)
        # tarfile reads these whole, and before Python 3.11.10 in quadratic time.
        if header.type in _EXTENDED_HEADERS and not 0 <= header.size <= limits.TAR_HEADER_BYTES:
            raise ValueError("an extended header is too long")
        return header


def _kind(head: bytes) -> str | None:
    return next((kind for kind, signature in _SIGNATURES.items() if signature.match(head)), None)


def contents(path: str, stream: IO[bytes], size: int, *, named: bool = False) -> Iterator[Found]:
    """The file itself, or its members if it is an archive. The stream must be seekable."""
    kind = _kind(stream.read(_HEAD))
    stream.seek(0)
    if kind is None:
        data = stream.read(limits.FILE_BYTES + 1) if size <= limits.FILE_BYTES else b""
        too_large = max(size, len(data)) > limits.FILE_BYTES
        yield SkippedFile(path, limits.TOO_LARGE) if too_large else Suspect(path, data, named)
        return
    try:
        yield from _unpack(path, kind, stream, _Budget(size), 1)
    except _OverBudget as excess:
        yield SkippedFile(path, f"the archive {excess}; the rest of it was not read")


def _unpack(
    path: str, kind: str, stream: IO[bytes], budget: _Budget, depth: int
) -> Iterator[Found]:
    try:
        if kind == "zip":
            yield from _zip_members(path, stream, budget, depth)
            return
        if kind != "tar":
            stream = importlib.import_module(kind).open(stream)
        metered = _Metered(stream, budget)
        buffered = io.BufferedReader(metered)
        if _kind(metered.head) == "tar":
            yield from _tar_members(path, buffered, budget, depth)
        else:
            name = _COMPRESSED_SUFFIX.sub("", path.rpartition("/")[2])
            yield from _member(f"{path}!/{name}", buffered, 0, budget, depth)
    except _DAMAGE as error:
        yield SkippedFile(path, f"a damaged archive, read only as far as the damage: {error}")


def _member(
    path: str, stream: IO[bytes], size: int, budget: _Budget, depth: int
) -> Iterator[Found]:
    """`size` is what the archive claims, and is believed only in order to refuse."""
    head = stream.read(_HEAD)
    kind = _kind(head)
    if kind and depth >= limits.ARCHIVE_NESTING:
        yield SkippedFile(path, f"nested beyond the limit of {limits.ARCHIVE_NESTING} archives")
        return
    most = limits.NESTED_ARCHIVE_BYTES if kind else limits.FILE_BYTES
    data = head + stream.read(most + 1 - len(head)) if size <= most else b""
    if max(size, len(data)) > most:
        inner = f"larger than the limit of {most // limits.MIB} MiB for an archive in an archive"
        yield SkippedFile(path, inner if kind else limits.TOO_LARGE)
    elif kind:
        yield from _unpack(path, kind, io.BytesIO(data), budget, depth + 1)
    else:
        yield Suspect(path, data)


def _zip_members(path: str, stream: IO[bytes], budget: _Budget, depth: int) -> Iterator[Found]:
    with zipfile.ZipFile(stream) as archive:
        for entry in archive.infolist():
            budget.spend(members=1)
            name = f"{path}!/{entry.filename}"
            if name.endswith("/") and not entry.file_size:
                continue
            if stat.S_ISLNK(entry.external_attr >> 16):
                yield SkippedFile(name, "a link, which is not followed")
            elif entry.flag_bits & 1:
                yield SkippedFile(name, "encrypted; unpack it with its password")
            elif entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # zipfile puts no bound on what one read of the other methods unpacks to.
                yield SkippedFile(name, "not compressed with deflate; unpack it first")
            else:
                try:
                    with archive.open(entry) as member:
                        metered = io.BufferedReader(_Metered(member, budget))
                        yield from _member(name, metered, entry.file_size, budget, depth)
                except _DAMAGE as error:
                    yield SkippedFile(name, f"a damaged member: {error}")


def _tar_members(path: str, stream: IO[bytes], budget: _Budget, depth: int) -> Iterator[Found]:
    with tarfile.open(fileobj=stream, mode="r|", tarinfo=_Header) as archive:
        for entry in archive:
            budget.spend(members=1)
            name = f"{path}!/{entry.name.removeprefix('./')}"
            if entry.issym() or entry.islnk():
                yield SkippedFile(name, "a link, which is not followed")
            elif entry.isreg() and not entry.issparse() and (member := archive.extractfile(entry)):
                yield from _member(name, member, entry.size, budget, depth)
            elif not entry.isdir():
                yield SkippedFile(name, "not a regular file")
