"""When a key's fingerprint entered the repository. A git date is the owner's own word."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.project.config import CONFIG_FILE
from codemark.project.git.repository import Repository

_TIMEOUT = 5.0
# A suspect that copied the settings passes for the project, with its own .git/config.
_RUN_NOTHING = {
    "GIT_ALLOW_PROTOCOL": "none",
    "GIT_CONFIG_COUNT": "1",
    "GIT_CONFIG_KEY_0": "core.fsmonitor",
    "GIT_CONFIG_VALUE_0": "false",
}


@dataclass(frozen=True)
class Provenance:
    commit: str
    date: str
    """The committer's date, in ISO 8601."""


def first_recorded(root: Path, fingerprint: str) -> Provenance | None:
    """The first commit whose settings name the key. None if this clone cannot tell."""
    try:
        repository = Repository(root, **_RUN_NOTHING)
        names = [repository.name(root.resolve() / n) for n in (CONFIG_FILE, "pyproject.toml")]
        search = ("log", "--topo-order", "--no-show-signature", "--no-textconv", "--format=%H %cI")
        found = repository.answer(*search, f"-S{fingerprint}", "--", *names, timeout=_TIMEOUT)
        if not found:
            return None
        commit, date = found.splitlines()[-1].split()
        # Where a shallow clone's history is cut off, everything seems to be new.
        cuts = repository.state_file("shallow")
        return None if cuts.is_file() and commit in cuts.read_text() else Provenance(commit, date)
    except (CodemarkError, OSError, ValueError):
        return None
