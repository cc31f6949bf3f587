"""A throwaway copy of the project, in which its tests and its formatter run."""

from __future__ import annotations

import contextlib
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from pathlib import Path

from codemark.base import process
from codemark.project.config import STATE_FOLDER
from codemark.project.discovery import is_environment
from codemark.project.git.twin import give_history

_NOT_COPIED = frozenset(
    {".git", ".hg", STATE_FOLDER, "__pycache__", ".mypy_cache", ".ruff_cache", ".pytest_cache"}
    | {".tox", ".nox"}
)


def _copy(root: Path, copy: Path, folder: Path, left_out: Sequence[Path]) -> None:
    target = copy / folder.relative_to(root)
    target.mkdir(exist_ok=True)
    for entry in os.scandir(folder):
        path, twin = Path(entry.path), target / entry.name
        if entry.name in _NOT_COPIED or path in left_out:
            continue
        with contextlib.suppress(PermissionError, FileNotFoundError):
            if entry.is_symlink():
                aim = Path(os.path.realpath(path))
                twin.symlink_to(copy / aim.relative_to(root) if aim.is_relative_to(root) else aim)
            elif entry.is_dir() and is_environment(path):
                twin.symlink_to(path, target_is_directory=True)
            elif entry.is_dir():
                _copy(root, copy, path, left_out)
            elif entry.is_file():
                shutil.copy2(path, twin)


def _import_roots(root: Path, files: Sequence[Path]) -> list[Path]:
    """The folders from which the files are imported, relative to the root."""
    roots = []
    for file in files:
        folder = file.parent
        while folder != root.parent and (folder / "__init__.py").is_file():
            folder = folder.parent
        if file.suffix == ".py" and (root / "src") in file.parents:
            folder = folder if (root / "src" / "__init__.py").is_file() else root / "src"
        elif file.suffix != ".py" or (folder == file.parent and folder != root):
            continue  # A folder of scripts is not a place to import from.
        roots.append(Path(os.path.relpath(folder, root)))
    return list(dict.fromkeys(roots))


class Scratch:
    def __init__(self, root: Path, base: Path, files: Sequence[Path], env: dict[str, str]) -> None:
        self.real = root
        self.base = base
        self.root = base / "copy" / (root.name or "project")
        probe = base / "probe"
        probe.mkdir()
        (probe / "sitecustomize.py").write_bytes(
            resources.files(__package__).joinpath("probe.py").read_bytes()
        )
        inherited = [part for part in env.get("PYTHONPATH", "").split(os.pathsep) if part]
        own = [os.path.normpath(self.root / folder) for folder in _import_roots(root, files)]
        self.environment = env | {
            "PYTHONPATH": os.pathsep.join([str(probe), *own, *inherited]),
            # Two versions of a file can share a size and a second, and so a stale .pyc.
            "PYTHONDONTWRITEBYTECODE": "1",
            "GIT_CEILING_DIRECTORIES": str(base),
            "CODEMARK_REAL_ROOT": str(root),
            "CODEMARK_COPY_ROOT": str(self.root),
        }

    def twin(self, path: Path) -> Path:
        return self.root / path.relative_to(self.real)

    def put(self, contents: Mapping[Path, bytes]) -> None:
        for path, data in contents.items():
            twin = self.twin(path)
            if not twin.parent.resolve().is_relative_to(self.root):
                twin = self._unlinked(twin)
            twin.parent.mkdir(parents=True, exist_ok=True)
            twin.unlink(missing_ok=True)
            twin.write_bytes(data)
            with contextlib.suppress(OSError):
                twin.chmod(stat.S_IMODE(path.stat().st_mode) | stat.S_IWUSR)

    def _unlinked(self, twin: Path) -> Path:
        """Turn the linked folder above a file into a copy, so that no write reaches through."""
        link = next(folder for folder in reversed(twin.parents) if folder.is_symlink())
        aim = link.resolve()
        link.unlink()
        shutil.copytree(aim, link, symlinks=True)
        return twin

    def run(self, command: str, timeout: float, **variables: str) -> process.Outcome:
        return process.run(command, self.root, self.environment | variables, timeout)


@contextlib.contextmanager
def scratch_copy(
    root: Path, files: Sequence[Path], environment: dict[str, str], left_out: Sequence[Path]
) -> Iterator[Scratch]:
    with tempfile.TemporaryDirectory(prefix="codemark-", ignore_cleanup_errors=True) as name:
        base = Path(name).resolve()
        scratch = Scratch(root, base, files, environment)
        scratch.root.parent.mkdir()
        _copy(root, scratch.root, root, [base, *left_out])
        give_history(root, scratch.root)
        yield scratch
