"""The environment in which the user's own commands run."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from codemark.project.keys import KEY_VARIABLE, Key

# git exports these to hooks. A test that runs git would write to the user's real repository.
GIT_STATE = frozenset(
    """GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE GIT_PREFIX GIT_COMMON_DIR GIT_OBJECT_DIRECTORY
    GIT_ALTERNATE_OBJECT_DIRECTORIES GIT_CONFIG_PARAMETERS GIT_NAMESPACE GIT_AUTHOR_DATE
    GIT_IMPLICIT_WORK_TREE GIT_GRAFT_FILE GIT_SHALLOW_FILE GIT_QUARANTINE_PATH GIT_REFLOG_ACTION
    GIT_INTERNAL_SUPER_PREFIX GIT_CONFIG""".split()
)
_API_KEY_VARIABLE = "CODEMARK_API_KEY"
_HOOK_STATE = re.compile(r"PRE_COMMIT(_(?!HOME$).*)?")
_BIN = "Scripts" if sys.platform == "win32" else "bin"


def _outside_the_hook(environment: Mapping[str, str]) -> dict[str, str]:
    """The environment as it was before pre-commit put a hook's own virtualenv in front."""
    if "PRE_COMMIT" not in environment:
        return dict(environment)
    kept = {name: value for name, value in environment.items() if not _HOOK_STATE.fullmatch(name)}
    hook = Path(kept.get("VIRTUAL_ENV", ""))
    if hook.name.startswith("py_env-"):
        del kept["VIRTUAL_ENV"]
        folders = [part for part in kept["PATH"].split(os.pathsep) if Path(part).parent != hook]
        kept["PATH"] = os.pathsep.join(folders)
        # pre-commit overwrote the variable. The PATH still shows what the user had activated.
        python = shutil.which("python", path=kept["PATH"])
        if python and (Path(python).parent.parent / "pyvenv.cfg").is_file():
            kept["VIRTUAL_ENV"] = str(Path(python).parent.parent)
    return kept


def holds_the_key(value: str, key: Key | None = None) -> bool:
    secrets = [key.secret.hex()] if key else []
    secrets += [text.lower()] if (text := os.environ.get(KEY_VARIABLE, "").strip()) else []
    return any(secret in value.lower() for secret in secrets)


def child_environment(key: Key | None = None) -> dict[str, str]:
    """The user's environment, less the key under any name, the API key and git's hook state."""
    return {
        name: value
        for name, value in _outside_the_hook(os.environ).items()
        if not name.startswith((KEY_VARIABLE, _API_KEY_VARIABLE))
        and name not in GIT_STATE
        and not holds_the_key(value, key)
    }


def project_environment(root: Path, environment: Mapping[str, str]) -> dict[str, str]:
    """The environment, with the project's own virtual environment active if none is."""
    changed = dict(environment)
    for name in () if "VIRTUAL_ENV" in changed else (".venv", "venv", "env"):
        if (root / name / "pyvenv.cfg").is_file():
            changed["VIRTUAL_ENV"] = str(root / name)
            changed["PATH"] = os.pathsep.join([str(root / name / _BIN), changed.get("PATH", "")])
            break
    return changed


def installed(program: str, folder: Path, environment: Mapping[str, str]) -> Path | None:
    """The program that a script in this folder would run: npm's local one, or that on the PATH."""
    local = [str(above / "node_modules" / ".bin") for above in (folder, *folder.parents)]
    found = shutil.which(program, path=os.pathsep.join([*local, environment.get("PATH", "")]))
    return Path(found).absolute() if found else None
