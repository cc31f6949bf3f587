"""Give a project its key, and write the key's fingerprint into its settings."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile, write_atomically
from codemark.project.config import CONFIG_FILE, config_file, load_config
from codemark.project.keys import KEY_VARIABLE, Key, find_key, key_path, store_key

_TEMPLATE = b"""\
# Settings for codemark. The fingerprint is public; the key is kept outside the repository.
"""


@dataclass(frozen=True)
class Setup:
    config: Path
    fingerprint: str
    key_location: str
    is_new: bool
    retired: str | None = None
    """The fingerprint of the key that this one replaces."""


def _write_settings(path: Path, settings: dict[str, object]) -> None:
    try:
        file = TextFile.decode(path.read_bytes() if path.exists() else _TEMPLATE)
    except ValueError as error:
        raise CodemarkError(f"cannot edit {path}: {error}") from None
    document = tomlkit.parse(file.source.decode())
    table = document.get("tool", {}).get("codemark", document)
    for name, value in settings.items():
        dashed = name.replace("_", "-")
        table[dashed if dashed in table else name] = value
    write_atomically(path, file.encode(tomlkit.dumps(document).encode()))


def _store(key: Key, root: Path) -> str:
    if key_path(key.fingerprint).resolve().is_relative_to(root):
        raise CodemarkError(
            f"the key would be stored inside {root}; run this in the project's own folder, "
            "or point XDG_CONFIG_HOME outside it"
        )
    return str(store_key(key))


def initialise(root: Path) -> Setup:
    """A key in the environment is adopted, and stays there. Nothing is ever overwritten."""
    path = config_file(root) or root / CONFIG_FILE
    known = load_config(root).key_fingerprint
    adopted = find_key(None) if os.environ.get(KEY_VARIABLE) else None
    if known:
        if find_key(known).fingerprint != known:
            raise CodemarkError(f"{path} names another key; unset {KEY_VARIABLE} to use that one")
        return Setup(path, known, f"${KEY_VARIABLE}" if adopted else str(key_path(known)), False)
    key = adopted or Key.generate()
    location = f"${KEY_VARIABLE}" if adopted else _store(key, root)
    _write_settings(path, {"key_fingerprint": key.fingerprint})
    return Setup(path, key.fingerprint, location, True)


def rotate(root: Path) -> Setup:
    """Retire the project's key for a new one: a different one in the environment, if any."""
    config, path = load_config(root), config_file(root)
    if path is None or (old := config.key_fingerprint) is None:
        raise CodemarkError("this project has no key to retire; run `codemark init`")
    adopted = find_key(None) if os.environ.get(KEY_VARIABLE) else None
    if adopted and adopted.fingerprint == old:
        _store(adopted, root)  # The variable is about to change, and may be the only copy.
        adopted = None
    key = adopted or Key.generate()
    location = f"${KEY_VARIABLE}" if adopted else _store(key, root)
    retired = [known for known in (*config.retired_fingerprints, old) if known != key.fingerprint]
    _write_settings(path, {"key_fingerprint": key.fingerprint, "retired_fingerprints": retired})
    return Setup(path, key.fingerprint, location, True, retired=old)
