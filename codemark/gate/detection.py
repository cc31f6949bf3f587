"""Work out how a project runs its tests, and in which interpreter."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from codemark.base import process
from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.languages import name_of

BY_NPM = ("javascript", "vue", "svelte")
_BUILDS = re.compile(r"\b(tsc|build|compile|babel|rollup|webpack|esbuild|tsup|tshy|generate)\b")
_PYTEST_FILE = re.compile(r"test_.*\.py|.*_test\.py")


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
        return process.quoted([pythons[0], "-m", "unittest", "discover", "-s", start])
    raise CodemarkError(
        f"the project has tests, but {pythons[0]} has no pytest; install it, "
        "or pass --test-command or --no-tests"
    )


def _nearest(root: Path, paths: Sequence[Path], fits: Callable[[Path], object]) -> list[Path]:
    """For each path, the closest folder of the project above it that fits."""
    found = (
        next((f for f in (folder, *folder.parents) if f.is_relative_to(root) and fits(f)), None)
        for folder in dict.fromkeys(path.parent for path in paths)
    )
    return sorted({folder for folder in found if folder})


def _scripts(folder: Path) -> dict[str, str]:
    """The package's scripts, if it has a test script other than npm's placeholder."""
    manifest = folder / "package.json"
    try:
        scripts = dict(json.loads(decode_any(manifest.read_bytes())).get("scripts") or {})
    except OSError:
        return {}
    except (ValueError, TypeError, AttributeError):
        raise CodemarkError(
            f"{manifest} is not a valid manifest; correct it, or pass --test-command or --no-tests"
        ) from None
    test = str(scripts.get("test") or "")
    has_tests = test and "no test specified" not in test
    return {name: str(script) for name, script in scripts.items()} if has_tests else {}


def _npm_commands(root: Path, marked: Sequence[Path], env: Mapping[str, str]) -> Iterator[str]:
    """`npm test` without its hooks, which lint, audit or upload, unless `pretest` builds."""
    for folder in _nearest(root, marked, _scripts):
        if not shutil.which("npm", path=env.get("PATH")):
            raise CodemarkError(
                "the project has a test script, but npm is not on PATH; install it, "
                "or pass --test-command or --no-tests"
            )
        npm = ["npm"] if folder == root else ["npm", "--prefix", folder.relative_to(root)]
        scripts = _scripts(folder)
        if _BUILDS.search(scripts.get("pretest", "")):
            yield process.quoted([*npm, "run", "pretest"])
        hooks = ["--ignore-scripts"] if scripts.keys() & {"pretest", "posttest"} else []
        yield process.quoted([*npm, "test", *hooks])


def detect_test_commands(
    root: Path, files: Sequence[Path], marked: Sequence[Path], environment: Mapping[str, str]
) -> list[str]:
    """The commands that test the `marked` files, given all of the project's `files`."""
    commands: list[str | None] = []
    if any(name_of(path) == "python" for path in marked):
        commands.append(_python_command(root, files, environment))
    scripts = [path for path in marked if name_of(path) in BY_NPM]
    return list(filter(None, [*commands, *_npm_commands(root, scripts, environment)]))
