"""Which files each commit holds, stored as changes to its first parent."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Commit:
    name: str
    parent: str | None
    change: Counter[str] = field(default_factory=Counter)
    """By blob: how many copies the commit adds or, if negative, removes."""


class History:
    def __init__(self, commits: Sequence[Commit], blobs: Sequence[str | None]) -> None:
        """`commits` come parents first. `blobs` names the blob that each file was read from."""
        self._commits = {commit.name: commit for commit in commits}
        self._files: dict[str | None, list[int]] = defaultdict(list)
        for index, blob in enumerate(blobs):
            self._files[blob].append(index)

    def __len__(self) -> int:
        return len(self._commits)

    def files_of(self, name: str) -> list[int]:
        copies: Counter[str] = Counter()
        commit = self._commits.get(name)
        while commit:
            copies.update(commit.change)
            commit = self._commits.get(commit.parent or "")
        return sorted(file for blob in +copies for file in self._files.get(blob, ()))

    def heaviest(self, weights: Sequence[float], count: int) -> list[str]:
        """The commits whose files weigh most together."""
        by_blob = {blob: sum(weights[i] for i in files) for blob, files in self._files.items()}
        totals: dict[str, float] = {}
        for name, commit in self._commits.items():
            gain = sum(by_blob.get(blob, 0.0) * copies for blob, copies in commit.change.items())
            totals[name] = totals.get(commit.parent or "", 0.0) + gain
        return sorted(totals, key=lambda name: -totals[name])[:count]
