"""Which registry a search uses."""

from __future__ import annotations

from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.project.config import STATE_FOLDER
from codemark.registry.index import Index
from codemark.registry.store import REGISTRY_FILE, Registry
from codemark.verifying.owner import Owner


def named(given: Path) -> Path:
    """The registry's file, from a project's root, its state folder, or the file itself."""
    for path in (given / REGISTRY_FILE, given / Path(REGISTRY_FILE).name, given):
        if path.is_file():
            return path.resolve()
    raise CodemarkError(
        f"there is no registry at {given}; name a project's root or its {STATE_FOLDER} folder, "
        "after `codemark mark` or `codemark register` has run there"
    )


def root_of(registry: Path) -> Path | None:
    return registry.parents[1] if registry.parent.name == STATE_FOLDER else None


def indexes(given: Path | None, owner: Owner, progress: Progress) -> list[Index]:
    """One for each of the owner's keys that has registered anything."""
    path = given or owner.home / REGISTRY_FILE
    try:
        registries = [Registry(path, key) for key in owner.tags]
        found = [Index(registry) for registry in registries if registry.lines]
    except CodemarkError as error:
        if given or not owner.is_examined:
            raise CodemarkError(f"{error} (--blind verifies without it)") from None
        progress.notice(f"the registry of the folder being examined is ignored: {error}")
        return []
    if not found and (given or not owner.is_examined) and registries[0].has_other_keys:
        progress.notice(f"{path} was written under another key, so no copy can be located")
    return found
