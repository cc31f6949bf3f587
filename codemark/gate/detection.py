"""Work out how a project runs its tests, and in which interpreter."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from codemark.errors import CodemarkError
from codemark.gate import process

_BIN = "Scripts" if sys.platform == "win32" else "bin"
_PYTEST_FILE = re.compile(r"test_.*\.py|.*_test\.py")


def project_environment(root: Path, environment: Mapping[str, str]) -> dict[str, str]:
    """The environment, with the project's own virtual environment active if none is."""
    changed = dict(environment)
    for name in () if "VIRTUAL_ENV" in changed else (".venv", "venv", "env"):
        if (root / name / "pyvenv.cfg").is_file():
            changed["VIRTUAL_ENV"] = str(root / name)
            changed["PATH"] = os.pathsep.join([str(root / name / _BIN), changed.get("PATH", "")])
            break
    return changed


def _python_command(root: Path, files: Sequence[Path], env: Mapping[str, str]) -> str | None:
    tests = [path for path in files if _PYTEST_FILE.fullmatch(path.name)]
    if not tests:
        return None
    found = [shutil.which(name, path=env.get("PATH")) for name in ("python", "python3")]
    pythons = [python for python in found if python] or [sys.executable]
    # Outside a virtual environment, pytest is as likely to be installed beside codemark.
    for python in dict.fromkeys(pythons if "VIRTUAL_ENV" in env else [*pythons, sys.executable]):
        check = "import importlib.util as u, sys; sys.exit(not u.find_spec('pytest'))"
        if process.run(process.quoted([python, "-c", check]), root, env, 60).status == 0:
            return process.quoted([python, "-m", "pytest", "-x", "-q"])
    if all(b"unittest" in (text := path.read_bytes()) and b"pytest" not in text for path in tests):
        folder = Path(os.path.commonpath([path.parent for path in tests]))
        start = "." if (folder / "__init__.py").is_file() else os.path.relpath(folder, root)
        return process.quoted([pythons[0], "-m", "unittest", "discover", "-f", "-s", start])
    raise CodemarkError(
        f"the project has tests, but {pythons[0]} has no pytest; install it, "
        "or pass --test-command or --no-tests"
    )


def detect_test_command(
    root: Path, files: Sequence[Path], marked: Sequence[Path], environment: Mapping[str, str]
) -> str | None:
    """The command that tests the `marked` files, given all of the project's `files`."""
    if any(path.suffix.lower() in (".py", ".pyw") for path in marked):
        return _python_command(root, files, environment)
    return None
