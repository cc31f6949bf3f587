"""The folder in which a project keeps what codemark knows of it."""

from __future__ import annotations

from pathlib import Path

from codemark.base.textfile import decode_any, write_atomically
from codemark.project.config import STATE_FOLDER

STAMPS_FOLDER = f"{STATE_FOLDER}/stamps"
_GIT_FILES = {
    ".gitattributes": [
        f"{name} merge=union" for name in ("record", "ledger", "registry", "originals", "baseline")
    ],
    ".gitignore": ["rewrite.log", "copies"],
}
_STAMPS_GIT_FILES = {".gitattributes": ["* -text"], ".gitignore": ["*.tsq"]}


def _prepare(folder: Path, files: dict[str, list[str]]) -> None:
    folder.mkdir(exist_ok=True)
    for name, wanted in files.items():
        path = folder / name
        lines = decode_any(path.read_bytes()).splitlines() if path.exists() else []
        if missing := [line for line in wanted if line not in lines]:
            write_atomically(path, "".join(f"{line}\n" for line in lines + missing).encode())


def prepare_state_folder(root: Path) -> None:
    _prepare(root / STATE_FOLDER, _GIT_FILES)


def prepare_stamps_folder(root: Path) -> None:
    prepare_state_folder(root)
    _prepare(root / STAMPS_FOLDER, _STAMPS_GIT_FILES)
