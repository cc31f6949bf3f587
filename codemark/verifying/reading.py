"""One file's bytes in, its carriers out. This is all that a worker does, and it needs no key."""

from __future__ import annotations

from dataclasses import dataclass, replace

from codemark import native
from codemark.registry import imprint
from codemark.registry.imprint import Imprint
from codemark.scheme.reader import read_carriers
from codemark.scheme.rules import Rule
from codemark.scheme.scanner import Scanner, Tokens
from codemark.scheme.sites import Reading
from codemark.scheme.table import Carriers
from codemark.verifying.passages import Aside, passages, readable


class Unread(Exception):
    """The reason why a file is skipped."""


@dataclass(frozen=True)
class _AlreadyRead:
    """A reader of one text, so that carriers and imprint share a parse."""

    name: str
    scanner: Scanner
    result: tuple[Tokens, list[Reading]]
    rules: tuple[Rule, ...] = ()

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        return self.result


def examine(
    data: bytes, suffix: str, named: bool, *, imprinted: bool
) -> tuple[str, Carriers, Imprint | None]:
    """The name of the file's main language, its distinct carriers, and if asked its imprint."""
    if (view := readable(data, suffix)) is None:
        raise Unread("binary data")
    found = passages(*view, named)
    if all(isinstance(passage, Aside) for passage in found):
        raise Unread("not in a known language; name the file itself to have it read")
    parts, imprints, units = [], [], 0
    for passage in (one for one in found if imprinted or not isinstance(one, Aside)):
        source, language, before = passage
        reader = _AlreadyRead(language.name, language.scanner, native.read(language, source))
        if imprinted:
            imprints.append((imprint.take(source, language.name, *reader.result)[0], before))
        if not isinstance(passage, Aside):
            part = read_carriers(source, reader)
            line, end_line = part.line + before, part.end_line + before
            parts.append(replace(part, line=line, end_line=end_line, unit=part.unit + units))
            units += int(part.unit.max(initial=0)) + 1
    carriers = Carriers.join(parts).distinct()
    return found[0].language.name, carriers, Imprint.join(imprints) if imprinted else None


def read(data: bytes, suffix: str, named: bool) -> tuple[str, Carriers]:
    """What the blind test needs."""
    return examine(data, suffix, named, imprinted=False)[:2]
