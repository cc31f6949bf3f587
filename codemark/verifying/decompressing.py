"""Compressed streams, read as their own tools read them: stray bytes at the end spoil nothing."""

from __future__ import annotations

import bz2
import contextlib
import importlib
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import IO, Any

SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
}
_CHUNK = 1 << 16


class Unsupported(Exception):
    """The reason why a stream cannot be read here."""


class _Gzip:
    """zlib's decompressor, with the interface of the others."""

    def __init__(self) -> None:
        self._inner = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        found = self._inner.decompress(self._inner.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._inner.eof, self._inner.unused_data
        self.needs_input = len(found) < max_length
        return found


def _codec(kind: str) -> tuple[Callable[[], Any], type[Exception]]:
    """What makes a decompressor, and what that raises at damage."""
    if kind != "zstd":
        own: dict[str, tuple[Callable[[], Any], type[Exception]]] = {
            "gzip": (_Gzip, zlib.error),
            "bz2": (bz2.BZ2Decompressor, OSError),
            "lzma": (lzma.LZMADecompressor, lzma.LZMAError),
        }
        return own[kind]
    for name in ("compression.zstd", "backports.zstd"):
        with contextlib.suppress(ImportError):
            module = importlib.import_module(name)
            return module.ZstdDecompressor, module.ZstdError
    raise Unsupported("compressed with zstd; run `pip install backports.zstd`, or unpack it first")


class Decompressed(io.RawIOBase):
    """No read unpacks more than it is asked for. Damage raises ValueError or EOFError."""

    def __init__(self, kind: str, stream: IO[bytes]) -> None:
        self._new, self._damage = _codec(kind)
        self._stream, self._signature = stream, SIGNATURES[kind]
        self._decompressor, self._waiting = self._new(), b""
        self.rest: bytes | None = None
        """Once the end is reached, the first of the bytes that follow it."""

    def readable(self) -> bool:
        return True

    def _next_member(self) -> None:
        following = self._decompressor.unused_data
        following += self._stream.read(_CHUNK) if len(following.lstrip(b"\0")) < 16 else b""
        if self._signature.match(following := following.lstrip(b"\0")):
            self._decompressor, self._waiting = self._new(), following
        else:
            self.rest = following

    def readinto(self, buffer: Any) -> int:
        while self.rest is None and len(buffer):
            if self._decompressor.eof:
                self._next_member()
                continue
            data, self._waiting = self._waiting, b""
            if not data and self._decompressor.needs_input:
                if not (data := self._stream.read(_CHUNK)):
                    raise EOFError("the compressed data ends too soon")
            try:
                found = self._decompressor.decompress(data, len(buffer))
            except self._damage as error:
                raise ValueError(str(error)) from None
            if found:
                buffer[: len(found)] = found
                return len(found)
        return 0
