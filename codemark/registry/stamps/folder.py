"""A project's stamps: manifests, and the tokens that date them. Damage is reported, not raised."""

from __future__ import annotations

import datetime
import hashlib
import stat
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from codemark.base.textfile import write_atomically
from codemark.project.state import prepare_stamps_folder
from codemark.registry.stamps import manifests
from codemark.registry.stamps.manifests import NAME_DIGITS, Item, Manifest

if TYPE_CHECKING:
    from codemark.registry.stamps.tokens import Token

Status = Literal["trusted", "unchecked", "untrusted", "damaged"]
_LARGEST = {".txt": 256 << 20, ".tsr": 1 << 20}


@dataclass(frozen=True)
class Dated:
    """By when something existed."""

    time: str
    trusted: bool
    """Whether the token's chain leads to a certificate that the user trusts."""


@dataclass(frozen=True)
class Stamp:
    file: str
    status: Status
    """`unchecked`: the signature holds, and the user named no certificate to check its chain by."""
    time: str | None = None
    authority: str | None = None
    problem: str | None = None


def latest(dates: Iterable[Dated | None]) -> Dated | None:
    """By when all of them existed."""
    every = list(dates)
    known = [date for date in every if date]
    if not known or len(known) < len(every):
        return None
    return Dated(max(date.time for date in known), all(date.trusted for date in known))


def earliest(dates: Iterable[Dated | None]) -> Dated | None:
    """A trusted date goes before any other, for anyone can sign a token with an early one."""
    return min(filter(None, dates), key=lambda date: (not date.trusted, date.time), default=None)


def _content(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode) or status.st_size > _LARGEST[path.suffix]:
            raise ValueError("it is too large, or not a regular file")
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}") from None


class Stamps:
    def __init__(
        self, folder: Path, trust: Sequence[Path] = (), *, is_ignored: bool = False
    ) -> None:
        self.folder = folder
        self.manifests: dict[str, Manifest] = {}
        self.stamps: list[Stamp] = []
        self.dates: dict[Item, Dated] = {}
        self.later: dict[str, str] = {}
        """The names of the manifests of a later format, each with what to tell the user."""
        self._trusted = []
        if trust:
            from codemark.registry.stamps.tokens import certificates_in

            self._trusted = [found for path in trust for found in certificates_in(path)]
        dated: list[tuple[Dated, str]] = []
        files = [] if is_ignored else [*sorted(folder.glob("*.txt")), *sorted(folder.glob("*.tsr"))]
        for path in files:
            try:
                if path.suffix == ".tsr":
                    dated.append(self._read_token(path))
                elif len(path.stem) == NAME_DIGITS:
                    manifest = Manifest.read(path.stem, _content(path))
                    self.manifests[manifest.digest] = manifest
            except ValueError as problem:
                if isinstance(problem, manifests.LaterFormat):
                    self.later[path.stem] = str(problem)
                self.stamps.append(Stamp(path.name, "damaged", problem=str(problem)))
        self.stamps.sort(key=lambda stamp: stamp.time or "")
        seen: set[str] = set()
        for date, digest in sorted(dated, key=lambda x: (not x[0].trusted, x[0].time)):
            for item in manifests.covered(digest, self.manifests, seen):
                self.dates.setdefault(item, date)

    def check(self, data: bytes) -> Token:
        """Raises ValueError with the reason why it is no token."""
        from codemark.registry.stamps import tokens

        return tokens.check(data, self._trusted)

    def _read_token(self, path: Path) -> tuple[Dated, str]:
        token = self.check(_content(path))
        if problem := self.later.get(token.digest[:NAME_DIGITS]):
            raise ValueError(problem)
        if token.digest not in self.manifests:
            raise ValueError("the manifest that it is for is missing or has changed")
        time = f"{token.time.astimezone(datetime.UTC):%Y-%m-%dT%H:%M:%SZ}"
        status: Status = "trusted" if token.is_trusted else "untrusted"
        status = status if self._trusted else "unchecked"
        self.stamps.append(Stamp(path.name, status, time, token.authority))
        return Dated(time, token.is_trusted), token.digest

    def write(self, manifest: Manifest, suffix: str, data: bytes) -> Path:
        """Save a manifest with a request for it (`.tsq`) or a token (`.tsr`)."""
        prepare_stamps_folder(self.folder.parents[1])
        write_atomically(self.folder / f"{manifest.name}.txt", manifest.text.encode())
        own = f"-{hashlib.sha256(data).hexdigest()[:8]}" * (suffix == ".tsr")
        write_atomically(path := self.folder / f"{manifest.name}{own}{suffix}", data)
        if own:
            (self.folder / f"{manifest.name}.tsq").unlink(missing_ok=True)
        return path
