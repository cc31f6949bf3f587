"""One file's bytes in, its carriers out. This is all that a worker does, and it needs no key."""

from __future__ import annotations

from dataclasses import replace

from codemark.scheme.reader import read_carriers
from codemark.scheme.table import Carriers
from codemark.verifying.passages import Aside, passages, readable


class Unread(Exception):
    """The reason why a file is skipped."""


def read(data: bytes, suffix: str, named: bool) -> tuple[str, Carriers]:
    """The name of the file's main language, and its distinct carriers."""
    if (view := readable(data, suffix)) is None:
        raise Unread("binary data")
    found = [passage for passage in passages(*view, named) if not isinstance(passage, Aside)]
    if not found:
        raise Unread("not in a known language; name the file itself to have it read")
    parts, units = [], 0
    for source, language, before in found:
        part = read_carriers(source, language)
        line, end_line = part.line + before, part.end_line + before
        parts.append(replace(part, line=line, end_line=end_line, unit=part.unit + units))
        units += int(part.unit.max(initial=0)) + 1
    return found[0].language.name, Carriers.join(parts).distinct()
