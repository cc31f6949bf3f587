"""Read zip and tar archives, and compressed files, in memory. No member is ever written."""

from __future__ import annotations

import io
import lzma
import re
import stat
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from codemark.base.textfile import decode_any
from codemark.project.skipped import SkippedFile
from codemark.verifying import decompressing, limits
from codemark.verifying.suspects import Found, Suspect

_HEAD = 512
_SIGNATURES = {
    "zip": re.compile(rb"(#![^\n]*\n)?PK(\x03\x04|\x05\x06)"),
    **decompressing.SIGNATURES,
    "tar": re.compile(rb".{257}ustar(\x00|  \x00)", re.DOTALL),
}
_OLD_TAR = re.compile(rb".{148}[0-7 ]{6}[0-7 \0]{2}", re.DOTALL)
_ZIP_TAIL = (1 << 16) + 22
_LFS_POINTER = re.compile(rb"version https://\S+/spec/v1\r?\n(ext-.*\n)*oid sha256:[0-9a-f]{64}")
_COMPRESSED_SUFFIX = re.compile(r"(?i)\.(gz|bz2|xz|zstd?)$")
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
    def __setattr__(self, name: str, value: object) -> None:
        """Which method parses a header differs between versions of Python, but all set these."""
        super().__setattr__(name, value)
        # tarfile reads such a header whole, and before Python 3.11.10 in quadratic time.
        if name in ("type", "size") and getattr(self, "type", None) in _EXTENDED_HEADERS:
            if not 0 <= self.size <= limits.TAR_HEADER_BYTES:
                raise ValueError("an extended header is too long")


def _is_old_tar(head: bytes) -> bool:
    """Those from before POSIX have no signature, but their checksum tells."""
    if not _OLD_TAR.match(head):
        return False
    try:
        tarfile.TarInfo.frombuf(head, "latin-1", "replace")
    except tarfile.TarError:
        return False
    return True


def _kind(head: bytes) -> str | None:
    found = next((kind for kind, signature in _SIGNATURES.items() if signature.match(head)), None)
    return found or ("tar" if _is_old_tar(head) else None)


def _ends_as_zip(stream: IO[bytes], size: int) -> bool:
    """A zip is read from its end, so a launcher of any kind may come first."""
    stream.seek(max(0, size - _ZIP_TAIL))
    return b"PK\x05\x06" in stream.read(_ZIP_TAIL) and zipfile.is_zipfile(stream)


def _largest(path: str, head: bytes) -> int:
    """Most of a notebook may be images, which are not read."""
    is_notebook = path.lower().endswith(".ipynb") and decode_any(head).lstrip().startswith("{")
    return limits.NOTEBOOK_BYTES if is_notebook else limits.FILE_BYTES


def _too_large(path: str, most: int) -> SkippedFile:
    notebook = f"larger than the limit of {most // limits.MIB} MiB a notebook"
    return SkippedFile(path, notebook if most == limits.NOTEBOOK_BYTES else limits.TOO_LARGE)


def _plain(path: str, data: bytes, named: bool = False) -> Found:
    if _LFS_POINTER.match(data) and len(data) < 1024:
        return SkippedFile(path, "a Git LFS pointer; `git lfs pull` in a clone gets the file")
    return Suspect(path, data, named)


def contents(path: str, stream: IO[bytes], size: int, *, named: bool = False) -> Iterator[Found]:
    """The file itself, or its members if it is an archive. The stream must be seekable."""
    kind = _kind(head := stream.read(_HEAD))
    if kind is None:
        most = _largest(path, head)
        data = head + stream.read(most + 1 - len(head)) if size <= most else b""
        yield _too_large(path, most) if max(size, len(data)) > most else _plain(path, data, named)
        if not _ends_as_zip(stream, size):
            return
    stream.seek(0)
    try:
        yield from _unpack(path, kind or "zip", stream, _Budget(size), 1)
    except _OverBudget as excess:
        yield SkippedFile(path, f"the archive {excess}; the rest of it was not read")


def _unpack(
    path: str, kind: str, stream: IO[bytes], budget: _Budget, depth: int
) -> Iterator[Found]:
    try:
        if kind == "zip":
            yield from _zip_members(path, stream, budget, depth)
            return
        unpacked = None if kind == "tar" else decompressing.Decompressed(kind, stream)
        metered = _Metered(io.BufferedReader(unpacked) if unpacked else stream, budget)
        buffered = io.BufferedReader(metered)
        if _kind(metered.head) == "tar":
            yield from _tar_members(path, buffered, budget, depth)
        else:
            name = _COMPRESSED_SUFFIX.sub("", path.rpartition("/")[2])
            yield from _member(f"{path}!/{name}", buffered, 0, budget, depth)
        if unpacked and unpacked.rest and unpacked.rest.strip(b"\0 \t\r\n"):
            yield SkippedFile(path, "other bytes follow the compressed data, and were not read")
    except decompressing.Unsupported as reason:
        yield SkippedFile(path, str(reason))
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
    most = limits.NESTED_ARCHIVE_BYTES if kind else _largest(path, head)
    data = head + stream.read(most + 1 - len(head)) if size <= most else b""
    if max(size, len(data)) > most:
        inner = f"larger than the limit of {most // limits.MIB} MiB for an archive in an archive"
        yield SkippedFile(path, inner) if kind else _too_large(path, most)
    elif kind:
        yield from _unpack(path, kind, io.BytesIO(data), budget, depth + 1)
    else:
        yield _plain(path, data)
        if depth < limits.ARCHIVE_NESTING and _ends_as_zip(io.BytesIO(data), len(data)):
            yield from _unpack(path, "zip", io.BytesIO(data), budget, depth + 1)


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
