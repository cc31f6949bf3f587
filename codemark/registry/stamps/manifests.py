"""What a token is for: a list of SHA-256 digests, named by its own.

A manifest lists only what is new, and the digests of the manifests before it, whose contents it
covers too. So stamps grow with the registry, a line stays covered wherever a merge puts it, and two
branches never write different files of one name.
"""

from __future__ import annotations

import functools
import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from codemark.base.textfile import decode_any
from codemark.project.ledger import LEDGER_FILE
from codemark.registry.store import Line

_VERSION = 1
_HEADER = f"# codemark stamp, format {_VERSION}. Commit this file, and never edit it.\n"
_FORMAT = re.compile(r"# codemark stamp, format (\d{1,9})")
_ITEM = re.compile(r"(?m)^(earlier|key|ledger|registry) ([0-9a-f]{64})$")
_LEDGER_LINE = re.compile(r"(?m)^[ \t]*([0-9a-f]{16})[ \t]+(\S+)[ \t]+(\S.*)")
NAME_DIGITS = 20
UPGRADE = "upgrade codemark to read it"


class LaterFormat(ValueError):
    """The manifest may well be sound, and so may its tokens."""


class Item(NamedTuple):
    kind: Literal["earlier", "key", "ledger", "registry"]
    digest: str
    """A key's fingerprint, or else the SHA-256 of a manifest, or of a line without its end."""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def of_registry(line: Line) -> Item:
    return Item("registry", _digest(str(line)))


def of_ledger(root: Path) -> dict[Item, tuple[str, str]]:
    """Each line's item, with the start of its key's fingerprint and its tag."""
    path = root / LEDGER_FILE
    lines = _LEDGER_LINE.findall(decode_any(path.read_bytes()) if path.is_file() else "")
    return {
        Item("ledger", _digest(f"{key} {date} {tag.strip()}")): (key, tag.strip())
        for key, date, tag in lines
    }


@dataclass(frozen=True)
class Manifest:
    text: str

    @classmethod
    def listing(cls, items: Iterable[Item]) -> Manifest:
        return cls(_HEADER + "".join(f"{kind} {digest}\n" for kind, digest in sorted(items)))

    @classmethod
    def read(cls, name: str, data: bytes) -> Manifest:
        """Raises ValueError with the reason why it cannot be used."""
        manifest = cls(decode_any(data).rstrip() + "\n")
        if (stated := _FORMAT.match(manifest.text)) and int(stated[1]) > _VERSION:
            raise LaterFormat(f"it has format {stated[1]}; {UPGRADE}")
        if manifest.name != name:
            raise ValueError("it has changed since it was written")
        return manifest

    @functools.cached_property
    def digest(self) -> str:
        return _digest(self.text)

    @property
    def name(self) -> str:
        return self.digest[:NAME_DIGITS]

    @functools.cached_property
    def items(self) -> list[Item]:
        return [Item(*fields) for fields in _ITEM.findall(self.text)]


def covered(digest: str, manifests: Mapping[str, Manifest], seen: set[str]) -> Iterator[Item]:
    """The items of a manifest and of those before it, except those `seen`, which they join."""
    pending = [digest]
    while pending:
        if (digest := pending.pop()) in manifests and digest not in seen:
            seen.add(digest)
            for item in manifests[digest].items:
                if item.kind == "earlier":
                    pending.append(item.digest)
                else:
                    yield item


def covering(items: Iterable[Item], manifests: Mapping[str, Manifest]) -> Manifest:
    """The shortest manifest that covers these items and every manifest so far."""
    listed = {item for manifest in manifests.values() for item in manifest.items}
    latest = {Item("earlier", digest) for digest in manifests} - listed
    new = set(items) - listed
    if not new and len(latest) == 1:
        return manifests[latest.pop().digest]
    return Manifest.listing(new | latest)
