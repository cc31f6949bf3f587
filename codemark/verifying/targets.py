"""From what the user names to the files in it."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, TYPE_CHECKING

from codemark.base.errors import CodemarkError
from codemark.project.skipped import SkippedFile
from codemark.verifying import archives, folders, limits
from codemark.verifying.results import Target
from codemark.verifying.suspects import Found
from codemark.verifying.urls import SCHEMES, is_url, without_credentials

if TYPE_CHECKING:
    from codemark.evidence.history import Commit

STANDARD_INPUT = "-"
_PIPES = ("/dev/stdin", "/dev/fd/", "/proc/self/fd/")


def _piped(name: str, stream: IO[bytes]) -> Iterator[Found]:
    data = stream.read(limits.NESTED_ARCHIVE_BYTES + 1)
    return archives.contents(name, io.BytesIO(data), len(data), named=True)


def _parsed(target: str) -> tuple[str, str | None]:
    """The place, and the ref in `PLACE#REF`. Raises unless there is such a place."""
    if target == STANDARD_INPUT or os.path.exists(target):
        return target, None
    place, _, ref = target.rpartition("#")
    if ref and (is_url(place) or os.path.isdir(place)):
        return place, ref
    if is_url(target):
        return target, None
    # Someone who passes the key by mistake must not see it in a log.
    shown = re.sub(r"\b[0-9a-fA-F]{64}\b", "…", without_credentials(target))
    if re.match(r"[\w+]+(://|::)", target):
        raise CodemarkError(f"{shown} is not a supported URL; use one of {', '.join(SCHEMES)}")
    raise CodemarkError(f"{shown or 'an empty path'} does not exist; check the path")


def _is_repository(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, name)) for name in (".git", "HEAD"))


class Targets:
    """Iterating gives the files, and fills in `examined` and `commits`."""

    def __init__(self, names: Sequence[str], refs: Sequence[str], history: bool) -> None:
        if not names:
            raise CodemarkError("nothing to verify; name a file, a folder, a git URL or -")
        self._places = [_parsed(name) for name in dict.fromkeys(names)]
        self._refs, self._history = list(refs), history
        for place, ref in self._places:
            if (ref or refs or history) and not is_url(place) and not _is_repository(place):
                raise CodemarkError(
                    f"{place} is not the top folder of a git repository; "
                    "name that, or leave out --history and the ref"
                )
        self.examined: list[Target] = []
        self.commits: list[Commit] = []

    def estimate(self) -> int | None:
        """About how many files there are, if that can be told without opening any."""
        places = [place for place, ref in self._places if not ref and os.path.isdir(place)]
        if self._refs or self._history or len(places) < len(self._places):
            return None
        return sum(1 for place in places for _ in folders.listing(place))

    @property
    def places(self) -> list[str]:
        return [place for place, _ in self._places]

    def __iter__(self) -> Iterator[Found]:
        for origin, (place, ref) in enumerate(self._places):
            for found in self._contents(place, [ref] if ref else self._refs):
                yield found if isinstance(found, SkippedFile) else replace(found, origin=origin)

    def _contents(self, place: str, refs: list[str]) -> Iterator[Found]:
        if refs or self._history or (is_url(place) and not os.path.exists(place)):
            return self._repository(place, refs)
        commit = folders.checked_out_commit(place) if os.path.isdir(place) else None
        self.examined.append(Target(place, commit))
        return self._local(place)

    def _local(self, place: str) -> Iterator[Found]:
        if place == STANDARD_INPUT:
            yield from _piped("<stdin>", sys.stdin.buffer)
        elif os.path.isdir(place):
            yield from folders.walk(place)
        elif os.path.isfile(place):
            yield from folders.file_contents(place, named=True)
        elif place.startswith(_PIPES):
            with open(place, "rb") as stream:
                yield from _piped(place, stream)
        else:
            yield SkippedFile(place, "not a regular file")

    def _repository(self, place: str, refs: list[str]) -> Iterator[Found]:
        from codemark.verifying.repositories import cloned

        shown = without_credentials(place)
        with cloned(place, tip_only=not refs and not self._history) as clone:
            tips = [clone.resolve(ref) for ref in refs or ["HEAD"] * (not self._history)]
            if self._history:
                before = len(self.commits)
                yield from clone.history(tips, self.commits)
                tips = tips or [commit.name for commit in self.commits[before:][-1:]]
            else:
                for tip in dict.fromkeys(tips):
                    yield from clone.snapshot(tip)
            self.examined += [Target(shown, tip) for tip in tips]
