"""The folder in which a project keeps what codemark knows of it."""

from __future__ import annotations

from pathlib import Path

from codemark.base.textfile import decode_any, write_atomically
from codemark.project.config import STATE_FOLDER

_GIT_FILES = {
    ".gitattributes": [
        f"{name} merge=union" for name in ("record", "ledger", "registry", "baseline")
    ],
    ".gitignore": ["rewrite.log", "copies"],
}


def prepare_state_folder(root: Path) -> None:
    folder = root / STATE_FOLDER
    folder.mkdir(exist_ok=True)
    for name, wanted in _GIT_FILES.items():
        path = folder / name
        lines = decode_any(path.read_bytes()).splitlines() if path.exists() else []
        if missing := [line for line in wanted if line not in lines]:
            write_atomically(path, "".join(f"{line}\n" for line in lines + missing).encode())
