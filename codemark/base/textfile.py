"""Files as people save them: decode once, restore on the way out, write atomically."""

from __future__ import annotations

import codecs
import contextlib
import difflib
import os
import re
import secrets
import stat
from dataclasses import dataclass
from pathlib import Path

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODING_LINE = re.compile(
    rb"(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n|\r|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)"
)
_NOT_CODE_PAGES = ("unicode-escape", "raw-unicode-escape", "punycode", "idna", "utf-7")
_LINE_END = re.compile(r"\r\n|\r|\n")


def _declared_encoding(data: bytes) -> tuple[bytes, str | None]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return mark, encoding
    declared = _CODING_LINE.match(data[:2000])
    return b"", declared[1].decode() if declared else None


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def decode_any(data: bytes) -> str:
    """The best reading of any bytes, with Unix line ends. For files that are only read."""
    mark, declared = _declared_encoding(data)
    data = data[len(mark) :]
    if mark and declared and mark != codecs.BOM_UTF8:
        return _unix_lines(data.decode(declared, "replace"))
    head = data[:2000]
    for encoding, zeros, rest in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[zeros::2].count(0) > len(head) // 4 and head[rest::2].count(0) <= len(head) // 50:
            return _unix_lines(data.decode(encoding, "replace"))
    # UTF-8 goes first: an editor that converts a file leaves its old coding line in place.
    for attempt in ("utf-8", declared or "cp1252", "cp1252"):
        with contextlib.suppress(LookupError, ValueError):
            if codecs.lookup(attempt).name not in _NOT_CODE_PAGES:
                return _unix_lines(data.decode(attempt))
    return _unix_lines(data.decode("latin-1"))


@dataclass(frozen=True)
class TextFile:
    """A file that may be edited. `source` is UTF-8 with Unix line ends and a final newline."""

    raw: bytes
    source: bytes
    byte_order_mark: bytes
    encoding: str

    @classmethod
    def decode(cls, raw: bytes) -> TextFile:
        """Raise ValueError, with the reason, unless the bytes can be restored exactly."""
        mark, declared = _declared_encoding(raw)
        encoding = declared or "utf-8"
        try:
            text = raw[len(mark) :].decode(encoding)
        except LookupError:
            raise ValueError(f"it declares the unknown encoding {encoding}") from None
        except UnicodeDecodeError as error:
            line = raw.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"line {line} is not valid {encoding}; save the file as UTF-8"
            ) from None
        if "\0" in text:
            raise ValueError("it holds NUL bytes; save the file as UTF-8")
        if mark + text.encode(encoding) != raw:
            raise ValueError(f"its {encoding} bytes cannot be restored exactly; save it as UTF-8")
        source = _unix_lines(text).encode()
        return cls(raw, source if source.endswith(b"\n") else source + b"\n", mark, encoding)

    def encode(self, source: bytes) -> bytes:
        """An edited `source`, saved the way this file was."""
        if source == self.source:
            return self.raw
        original = self.raw[len(self.byte_order_mark) :].decode(self.encoding)
        endings = _LINE_END.findall(original) or ["\n"]
        lines = source.decode().removesuffix("\n").split("\n")
        chosen = [endings[0]] * len(lines)
        if len(set(endings)) > 1:
            matcher = difflib.SequenceMatcher(None, _LINE_END.split(original), lines, False)
            for _, old, _, start, stop in matcher.get_opcodes():
                for offset in range(stop - start):
                    chosen[start + offset] = endings[min(old + offset, len(endings) - 1)]
        if not original.endswith(("\n", "\r")):
            chosen[-1] = ""
        text = "".join(line + ending for line, ending in zip(lines, chosen, strict=True))
        return self.byte_order_mark + text.encode(self.encoding)


def write_atomically(
    path: Path, data: bytes, *, expect: bytes | None = None, like: Path | None = None
) -> bool:
    """Replace the file in one step, with the mode and owner of `like` (by default, its own).

    With `expect`, nothing is written, and False returned, unless the file still holds that.
    """
    path = Path(os.path.realpath(path))
    temporary = path.with_name(f".codemark-{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as stream:
            with contextlib.suppress(FileNotFoundError):
                status = (like or path).stat()
                with contextlib.suppress(PermissionError, AttributeError):
                    os.chown(temporary, status.st_uid, status.st_gid)
                temporary.chmod(stat.S_IMODE(status.st_mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if expect is not None and not (path.is_file() and path.read_bytes() == expect):
            return False
        os.replace(temporary, path)
        return True
    finally:
        temporary.unlink(missing_ok=True)
