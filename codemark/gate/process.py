"""Run the user's commands: without the key, with a time limit, and leaving no process behind."""

from __future__ import annotations

import contextlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from codemark.keys import KEY_VARIABLE, Key

_KEPT_OUTPUT = 20_000
# git exports these to hooks. A test that runs git would write to the user's real repository.
GIT_STATE = frozenset(
    """GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE GIT_PREFIX GIT_COMMON_DIR GIT_OBJECT_DIRECTORY
    GIT_ALTERNATE_OBJECT_DIRECTORIES GIT_CONFIG_PARAMETERS GIT_NAMESPACE GIT_AUTHOR_DATE
    GIT_IMPLICIT_WORK_TREE GIT_GRAFT_FILE GIT_SHALLOW_FILE GIT_QUARANTINE_PATH GIT_REFLOG_ACTION
    GIT_INTERNAL_SUPER_PREFIX GIT_CONFIG""".split()
)
_HOOK_STATE = re.compile(r"PRE_COMMIT(_(?!HOME$).*)?")


@dataclass(frozen=True)
class Outcome:
    status: int | None
    """None after a time-out."""
    output: str
    seconds: float

    @property
    def last_line(self) -> str:
        lines = [line.strip(" =") for line in self.output.splitlines() if line.strip(" =")]
        failures = [line for line in lines if line.startswith(("FAILED ", "ERROR "))]
        return (failures or lines or [f"exit status {self.status}"])[-1][:200]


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


def child_environment(key: Key | None = None) -> dict[str, str]:
    """The user's environment, less the key under any name and less the state of git's hooks."""
    secrets = [key.secret.hex()] if key else []
    secrets += [text.lower()] if (text := os.environ.get(KEY_VARIABLE, "").strip()) else []
    return {
        name: value
        for name, value in _outside_the_hook(os.environ).items()
        if not name.startswith(KEY_VARIABLE)
        and name not in GIT_STATE
        and not any(secret in value.lower() for secret in secrets)
    }


def quoted(words: Iterable[object]) -> str:
    """Words for the shell, each of which stays one word whatever it holds."""
    spelled = [str(word) for word in words]
    return subprocess.list2cmdline(spelled) if sys.platform == "win32" else shlex.join(spelled)


def run(command: str, folder: Path, environment: Mapping[str, str], timeout: float) -> Outcome:
    started = time.monotonic()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            command,
            shell=True,
            cwd=folder,
            env={**environment, "PWD": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            status = process.wait(timeout)
        except subprocess.TimeoutExpired:
            status = None
        finally:
            if sys.platform == "win32":
                subprocess.run(
                    ["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True
                )
            else:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        log.seek(max(0, log.seek(0, os.SEEK_END) - _KEPT_OUTPUT))
        return Outcome(status, log.read().decode("utf-8", "replace"), time.monotonic() - started)
