"""The committed list of the tags that have been given out.

It is a text file of lines, `key date tag`, that git merges by union. It holds no frequency:
that follows from the key and the tag.
"""

from __future__ import annotations

import datetime
import itertools
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile, write_atomically
from codemark.evidence.harmonics import relatives
from codemark.project.config import STATE_FOLDER
from codemark.project.keys import Key
from codemark.project.locking import state_lock
from codemark.project.state import prepare_state_folder
from codemark.scheme.secret import frequency_of, spelling_of
from codemark.scheme.space import UNTAGGED

LEDGER_FILE = f"{STATE_FOLDER}/ledger"
_VERSION = 1
_HEADER = f"# codemark ledger, format {_VERSION}. Commit this file, and never ship it.\n"
_FORMAT = re.compile(r"# codemark ledger, format (\d+)")
_KEY_DIGITS = 16
_ENTRY = re.compile(rf"([0-9a-f]{{{_KEY_DIGITS}}})\s+\d{{4}}-\d\d-\d\d\s+(.+)")
_CONFLICT_MARKERS = ("<<<<<<<", "|||||||", "=======", ">>>>>>>")
_LOW_MULTIPLE = 7
_LONGEST_TAG = 200


def _text(root: Path) -> str:
    """A code page is never guessed: a tag that is misread has another frequency."""
    path = root / LEDGER_FILE
    try:
        return TextFile.decode(path.read_bytes()).source.decode() if path.is_file() else ""
    except ValueError as error:
        raise CodemarkError(f"{path}: {error}") from None


def _recorded(root: Path, key: Key) -> list[str]:
    path, own = root / LEDGER_FILE, key.fingerprint[:_KEY_DIGITS]
    tags = []
    for number, line in enumerate(map(str.strip, _text(root).split("\n")), 1):
        if (stated := _FORMAT.match(line)) and int(stated[1]) > _VERSION:
            raise CodemarkError(f"{path} has format {stated[1]}; upgrade codemark to read it")
        if not line or line.startswith(("#", *_CONFLICT_MARKERS)):
            continue
        if not (entry := _ENTRY.fullmatch(line)):
            raise CodemarkError(f"{path}:{number} is not `KEY YYYY-MM-DD TAG`; correct the line")
        if entry[1] == own:
            tags.append(entry[2])
    return tags


def known_tags(root: Path, key: Key, given: Sequence[str]) -> dict[str, int]:
    """The frequency of each tag that the ledger has for this key, and of each one `given`."""
    return {normalised(tag): frequency_of(key, tag) for tag in (*_recorded(root, key), *given)}


def claim(root: Path, key: Key, tag: str) -> int:
    """The tag's frequency, unless a copy marked with it could be taken for another's.

    Such a tag is refused and not moved to a free frequency, because the key and the tag must
    be enough to trace a copy after the ledger is lost.
    """
    tag, known = normalised(tag), known_tags(root, key, ())
    if tag in known:
        return known[tag]
    holders = {frequency: f"the tag {name!r}" for name, frequency in known.items()}
    holders[UNTAGGED] = "untagged code"

    def rival(name: str) -> str | None:
        frequency = frequency_of(key, name)
        near = (frequency, *relatives(frequency, _LOW_MULTIPLE))
        return next((holders[other] for other in near if other in holders), None)

    if holder := rival(tag):
        free = next(name for n in itertools.count(2) if not rival(name := f"{tag}-{n}"))
        raise CodemarkError(
            f"under this key the tag {tag!r} is too close to {holder}; use {free!r} instead"
        )
    return frequency_of(key, tag)


def enter(root: Path, key: Key, tag: str) -> None:
    """Add the tag to the ledger, unless another run has entered one too close to it meanwhile."""
    with state_lock(root):
        if normalised(tag) not in known_tags(root, key, ()):
            claim(root, key, tag)
            _append(root, key, tag)


def _append(root: Path, key: Key, tag: str) -> None:
    prepare_state_folder(root)
    path, text = root / LEDGER_FILE, _text(root)
    if text and path.read_bytes().replace(b"\r\n", b"\n") != text.encode():
        write_atomically(path, text.encode())  # An editor saved it in another way.
    opening = "" if text.strip() else _HEADER
    today = datetime.datetime.now(datetime.UTC).date()
    with path.open("ab") as stream:
        line = f"{key.fingerprint[:_KEY_DIGITS]} {today} {normalised(tag)}\n"
        stream.write((opening + line).encode())


def normalised(tag: str) -> str:
    """The tag in its one spelling, if it is fit to be a tag."""
    spelled = spelling_of(tag)
    # Not isprintable(), whose answer for new letters depends on the version of Python.
    unreadable = any(unicodedata.category(letter) in ("Cc", "Cs") for letter in spelled)
    if not 0 < len(spelled) <= _LONGEST_TAG or unreadable:
        raise CodemarkError(
            f"a tag must be 1 to {_LONGEST_TAG} printable characters; use a name such as acme"
        )
    return spelled
