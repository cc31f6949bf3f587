"""Run the user's commands: without the key, with a time limit, and leaving no process behind."""

from __future__ import annotations

import contextlib
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

_KEPT_OUTPUT = 20_000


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
