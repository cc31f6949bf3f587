"""A throwaway copy of the project, in which its tests and its tools run."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from pathlib import Path

from codemark.base import process
from codemark.gate.settings.sources import repository_top
from codemark.project.config import STATE_FOLDER
from codemark.project.discovery import is_environment
from codemark.project.git.twin import give_history

_NOT_COPIED = frozenset(
    {".git", ".hg", STATE_FOLDER, "__pycache__", ".mypy_cache", ".ruff_cache", ".pytest_cache"}
    | {".tox", ".nox"}
)
_SETTINGS = re.compile(
    r".*\.(toml|cfg|ini|jsonc?|ya?ml|[cm]?[jt]s)|\.\w+ignore|\.editorconfig|\.flake8|conftest\.py"
    r"|\.?(babel|c8|coverage|eslint|mocha|nyc|prettier|pylint)rc"
)
_CACHES = frozenset({".cache", ".tmp", ".vite", ".vite-temp", ".vitest"})


def _link(twin: Path, aim: Path, original: Path) -> None:
    """Make `twin` lead to `aim`. Without the privilege for that, it is a copy of the original."""
    with contextlib.suppress(OSError, NotImplementedError):
        return twin.symlink_to(aim, target_is_directory=original.is_dir())
    if sys.platform == "win32" and aim.is_dir():
        import _winapi

        with contextlib.suppress(OSError):  # A junction takes no privilege.
            return _winapi.CreateJunction(str(aim), str(twin))
    if original.is_file():
        shutil.copy2(original, twin)
    elif original.is_dir() and not twin.is_relative_to(aim):
        with contextlib.suppress(shutil.Error):  # Such as links that lead nowhere.
            shutil.copytree(original, twin)


class _Copier:
    def __init__(self, root: Path, copy: Path, left_out: Sequence[Path]) -> None:
        self._root = root
        self._copy = copy
        self._left_out = left_out
        self._links: list[tuple[Path, Path]] = []

    def folder(self, folder: Path, target: Path, *, deep: bool = True) -> None:
        target.mkdir(parents=True, exist_ok=True)
        for entry in os.scandir(folder):
            path, twin = Path(entry.path), target / entry.name
            if entry.name in _NOT_COPIED or path in self._left_out:
                continue
            with contextlib.suppress(PermissionError, FileNotFoundError):
                if entry.name == "node_modules" and entry.is_dir():
                    self._packages(path, twin)
                elif not deep and not (_SETTINGS.fullmatch(entry.name) and entry.is_file()):
                    continue
                elif entry.is_file() and not entry.is_symlink():
                    shutil.copy2(path, twin)
                elif entry.is_symlink() or (entry.is_dir() and is_environment(path)):
                    self._links.append((twin, path))
                elif entry.is_dir() and not (path / ".rustc_info.json").exists():  # cargo's output
                    self.folder(path, twin)

    def _packages(self, folder: Path, target: Path) -> None:
        """Each package is linked by itself: caches stay in the copy, and workspaces lead to it."""
        target.mkdir()
        for path in folder.iterdir():
            if path.name.startswith("@") and path.is_dir():
                self._packages(path, target / path.name)
            elif path.name not in _CACHES:
                self._links.append((target / path.name, path))

    def link(self) -> None:
        """Comes last, so that what each link leads to is there."""
        for twin, path in self._links:
            aim = Path(os.path.realpath(path))
            if aim.is_relative_to(self._root) and aim != path:
                inside = aim.relative_to(self._root)
                aim = aim if "node_modules" in inside.parts else self._copy / inside
            with contextlib.suppress(PermissionError, FileNotFoundError):
                _link(twin, aim, path)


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


def _install_probes(base: Path) -> list[str]:
    """The folders to import from. The first takes itself off the path, so pytest's has its own."""
    own, metadata = resources.files(__package__), "plugin/codemark_probe-1.dist-info"
    files = {
        "probe/sitecustomize.py": own.joinpath("probe.py").read_bytes(),
        "plugin/codemark_probe.py": own.joinpath("pytest_probe.py").read_bytes(),
        # As an entry point, the plugin is merely absent if a command sets its own PYTHONPATH.
        f"{metadata}/METADATA": b"Metadata-Version: 2.1\nName: codemark-probe\nVersion: 1\n",
        f"{metadata}/entry_points.txt": b"[pytest11]\ncodemark_probe = codemark_probe\n",
    }
    for name, data in files.items():
        (base / name).parent.mkdir(exist_ok=True)
        (base / name).write_bytes(data)
    return [str(base / "probe"), str(base / "plugin")]


def digest(contents: Mapping[Path, bytes]) -> bytes:
    hashes = (hashlib.sha256(contents[path]).digest() for path in sorted(contents))
    return hashlib.sha256(b"".join(hashes)).digest()


class Scratch:
    def __init__(self, root: Path, base: Path, files: Sequence[Path], env: dict[str, str]) -> None:
        self.real = root
        self.base = base
        self._written: dict[Path, bytes] = {}
        self._seconds = dict.fromkeys(files, time.time())
        top = repository_top(root)
        self.root = base / "copy" / (top.name or "project") / root.relative_to(top)
        inherited = [part for part in env.get("PYTHONPATH", "").split(os.pathsep) if part]
        own = [os.path.normpath(self.root / folder) for folder in _import_roots(root, files)]
        self.environment = env | {
            "PYTHONPATH": os.pathsep.join([*_install_probes(base), *own, *inherited]),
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
            is_there = twin.is_file() and not twin.is_symlink() and twin.read_bytes() == data
            if is_there and self._written.get(path, data) == data:
                continue
            self._written[path] = data
            twin.parent.mkdir(parents=True, exist_ok=True)
            twin.unlink(missing_ok=True)
            twin.write_bytes(data)
            # Caches, such as mypy's, know a version of a file by its size and its second.
            self._seconds[path] = max(time.time(), self._seconds.get(path, 0) + 1)
            with contextlib.suppress(OSError):
                os.utime(twin, (self._seconds[path], self._seconds[path]))
                twin.chmod(stat.S_IMODE(path.stat().st_mode) | stat.S_IWUSR)

    def _unlinked(self, twin: Path) -> Path:
        """Turn the linked folder above a file into a copy, so that no write reaches through."""
        link = next(folder for folder in reversed(twin.parents) if folder.resolve() != folder)
        aim = link.resolve()
        link.unlink()
        shutil.copytree(aim, link, ignore_dangling_symlinks=True)
        return twin

    def original(self, name: str, folder: Path) -> Path | None:
        """The project's file that a program run in the twin of `folder` calls by this name."""
        path = Path(os.path.normpath(self.twin(folder) / name.removeprefix("file://")))
        if path.is_relative_to(self.root) and os.path.isfile(path):
            return self.real / path.relative_to(self.root)
        return None

    def run(
        self, command: str, timeout: float, folder: Path | None = None, /, **variables: str
    ) -> process.Outcome:
        twin = self.twin(folder or self.real)
        return process.run(command, twin, self.environment | variables, timeout)


@contextlib.contextmanager
def scratch_copy(
    root: Path, files: Sequence[Path], environment: dict[str, str], left_out: Sequence[Path]
) -> Iterator[Scratch]:
    with tempfile.TemporaryDirectory(prefix="codemark-", ignore_cleanup_errors=True) as name:
        base = Path(name).resolve()
        scratch = Scratch(root, base, files, environment)
        copier = _Copier(root, scratch.root, [base, *left_out])
        copier.folder(root, scratch.root)
        # A package inherits settings and installed tools from the repository around it.
        for above, twin in zip(root.parents, scratch.root.parents, strict=False):
            if above.is_relative_to(repository_top(root)):
                copier.folder(above, twin, deep=False)
        copier.link()
        give_history(root, scratch.root)
        yield scratch
