"""How old the project's timestamps show the things to be that a result rests on."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from codemark.evidence.ballots import Ballot
from codemark.project.state import STAMPS_FOLDER
from codemark.registry.entries import Choice, Entry
from codemark.registry.index import Index
from codemark.registry.stamps import manifests
from codemark.registry.stamps.folder import Dated, Stamps, earliest, latest
from codemark.registry.stamps.manifests import Item
from codemark.registry.store import Line, Registry, lines_of
from codemark.scheme.secret import spelling_of
from codemark.verifying.informing import Weighed
from codemark.verifying.owner import Owner
from codemark.verifying.results import DatedTag, Timestamps, VerifyResult


def stamps_of(owner: Owner, registry: Path | None, trust: Sequence[Path]) -> Stamps:
    """Those beside the registry that was named, or else the project's, unless it is a suspect."""
    folder = owner.home / STAMPS_FOLDER
    if owner.is_examined and not registry:
        return Stamps(folder, trust, is_ignored=True)
    return Stamps(registry.with_name(folder.name) if registry else folder, trust)


def _content(entry: Entry) -> tuple[str, bytes, bytes]:
    return entry.name, entry.grams.tobytes(), entry.listed


def _borrowed(copy: Weighed) -> list[Ballot]:
    """The ballots that it has from other versions of its unit, and not from the closest."""
    own = {id(choice.ballot) for choice in copy.located.entry.choices}
    return [seen.vote.ballot for seen in copy.located.seen if id(seen.vote.ballot) not in own]


class _DatedRegistry:
    def __init__(self, registry: Registry, stamps: Stamps, copies: Iterable[Weighed]) -> None:
        self._registry = registry
        self._dates = {x: stamps.dates.get(manifests.of_registry(x)) for x in registry.lines}
        self._by_path: dict[str, list[Line]] = {}
        for line in registry.lines:
            self._by_path.setdefault(unquote(line.path, errors="surrogateescape"), []).append(line)
        self._ballots = self._of_ballots({b for copy in copies for b in _borrowed(copy)})

    def _of_ballots(self, wanted: set[Ballot]) -> dict[Ballot, Dated | None]:
        """A ballot is only as old as the newest way of reading it that the registry lists."""
        if not wanted:
            return {}
        digests = {ballot.lots[0].digest.to_bytes(8, "little") for ballot in wanted}
        mention = re.compile(b"|".join(map(re.escape, digests)))
        found: dict[Ballot, dict[Choice, Dated | None]] = {ballot: {} for ballot in wanted}
        for line, date in self._dates.items():
            entries = (e for e in self._registry.opened(line) if mention.search(e.listed))
            for choice in (c for entry in entries for c in entry.choices if c.ballot in wanted):
                own = found[choice.ballot]
                own[choice] = earliest([date, own.get(choice)])
        return {ballot: latest(own.values()) for ballot, own in found.items()}

    def of_copy(self, copy: Weighed) -> Dated | None:
        entry = copy.located.entry
        content = _content(entry)
        own = earliest(
            self._dates[line]
            for line in self._by_path[entry.path]
            if any(
                e.name == entry.name and _content(e) == content for e in self._registry.opened(line)
            )
        )
        return latest([own, *(self._ballots[ballot] for ballot in _borrowed(copy))])


def _dated_copies(copies: list[Weighed], indexes: Sequence[Index], stamps: Stamps) -> list[Weighed]:
    registries = {
        index.registry.key: _DatedRegistry(index.registry, stamps, own)
        for index in indexes
        if (own := [copy for copy in copies if copy.key == index.registry.key])
    }
    dated = []
    for one in copies:
        dates = stamps.dates.get(Item("key", one.key.fingerprint)), registries[one.key].of_copy(one)
        dated.append(replace(one, copy=replace(one.copy, stamped=latest(dates))))
    return dated


def date(
    result: VerifyResult,
    copies: list[Weighed],
    indexes: Sequence[Index],
    stamps: Stamps,
    home: Path,
) -> tuple[VerifyResult, list[Weighed]]:
    """The result and its copies, with their dates."""
    ledger = manifests.of_ledger(home) if stamps.dates else {}
    gone = {item for item in stamps.dates if item.kind == "ledger"} - ledger.keys()
    if stamps.dates and copies:
        copies = _dated_copies(copies, indexes, stamps)
        present = set(map(manifests.of_registry, lines_of(indexes[0].registry.path)))
        gone |= {item for item in stamps.dates if item.kind == "registry"} - present

    def of_tag(name: str) -> Dated | None:
        return earliest(
            stamps.dates.get(item)
            for item, (key, tag) in ledger.items()
            if result.key_fingerprint.startswith(key) and spelling_of(tag) == name
        )

    timestamps = Timestamps(
        stamps=tuple(stamps.stamps),
        key=stamps.dates.get(Item("key", result.key_fingerprint)),
        tags=tuple(DatedTag(tag.tag, of_tag(tag.tag)) for tag in result.tags if tag.tag),
        removed_lines=len(gone),
    )
    return replace(result, timestamps=timestamps, copies=tuple(c.copy for c in copies)), copies
