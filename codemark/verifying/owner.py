"""Whose mark to look for: the keys, and the tags given out under them.

The working folder's project supplies what is not given. That folder may be the suspect's own,
so its settings count only if they name a key that the user holds.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.evidence.tags import Fixed, Unlisted
from codemark.project.config import find_root, load_config
from codemark.project.git.provenance import Provenance, first_recorded
from codemark.project.keys import KEY_VARIABLE, Key, find_key, verifying_keys
from codemark.project.ledger import known_tags, normalised
from codemark.scheme.secret import frequency_of


@dataclass(frozen=True)
class Owner:
    tags: dict[Key, dict[str, int]]
    """Each key, the current one first, with the frequencies of its tags."""
    root: Path | None
    """The project whose history may say how old a key is. Never one that is being examined."""
    home: Path
    """The root of the project that the ledger comes from, and by default the registry."""
    is_examined: bool
    """Whether that whole project is among the targets, and so may be a suspect's."""

    def provenance(self, fingerprint: str) -> Provenance | None:
        return first_recorded(self.root, fingerprint) if self.root else None


def _holds(folder: Path, path: Path) -> bool:
    return path.resolve().is_relative_to(folder.resolve())


def with_given(
    ledger: dict[str, int], key: Key, tags: Sequence[str], fixed_tags: Sequence[str]
) -> dict[str, int]:
    """The ledger's tags and the user's, each frequency of the kind that sets its price."""
    unlisted = {normalised(tag): Unlisted(frequency_of(key, tag)) for tag in tags}
    fixed = {normalised(tag): Fixed(frequency_of(key, tag)) for tag in fixed_tags}
    return {**unlisted, **fixed, **ledger}


def find_owner(
    given: Sequence[Key],
    tags: Sequence[str],
    targets: Sequence[str],
    progress: Progress,
    fixed_tags: Sequence[str] = (),
    home: Path | None = None,
) -> Owner:
    """`home` stands in for the working folder's project."""
    places = [Path(target) for target in targets if os.path.exists(target)]
    keys = list(given) or ([find_key(None)] if os.environ.get(KEY_VARIABLE) else [])
    root = Path.cwd()
    try:
        root = home or find_root(root)
        config = load_config(root)
        is_ours = not keys or config.key_fingerprint in [key.fingerprint for key in keys]
        if is_ours and not given:
            keys = verifying_keys(config)
        recorded = {key: known_tags(root, key, ()) for key in keys}
    except (CodemarkError, OSError, TypeError, RecursionError) as error:
        if home or not any(_holds(root, place) or _holds(place, root) for place in places):
            raise
        if not keys:
            advice = "if this folder is the suspect's, run verify from your own project"
            raise CodemarkError(f"{error} ({advice})") from None
        progress.notice(
            f"the settings and ledger of the folder being examined are ignored: {error}"
        )
        recorded, is_ours = {key: {} for key in keys}, False
    recorded = {key: with_given(known, key, tags, fixed_tags) for key, known in recorded.items()}
    is_examined = any(_holds(place, root) for place in places)
    return Owner(recorded, root if is_ours and not is_examined else None, root, is_examined)
