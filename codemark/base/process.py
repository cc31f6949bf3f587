"""Run the user's commands: without the key, with a time limit, and leaving no process behind."""

from __future__ import annotations

import contextlib
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

_KEPT_OUTPUT = 64_000_000
_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_CAUSE = re.compile(r"(E +)?[\w.]*(Error|Exception)( \[\w+\])?: .*|.*: (command )?not found")


@dataclass(frozen=True)
class Outcome:
    status: int | None
    """None after a time-out."""
    output: str
    seconds: float

    @property
    def last_line(self) -> str:
        """The last line that names a failure or its cause, or else the last of all."""
        lines = [line.strip(" =") for line in self.output.splitlines() if line.strip(" =")]
        failures = [line for line in lines if line.startswith("FAILED ") and "(" not in line[:8]]
        causes = [line for line in lines if _CAUSE.fullmatch(line[:1000])]
        return (failures or causes or lines or [f"exit status {self.status}"])[-1][:200]


def quoted(words: Iterable[object]) -> str:
    """Words for the shell, each of which stays one word whatever it holds."""
    spelled = [str(word) for word in words]
    return subprocess.list2cmdline(spelled) if sys.platform == "win32" else shlex.join(spelled)


@contextlib.contextmanager
def _watched(group: int) -> Iterator[None]:
    """End a process group if this process dies with no chance to: its end closes the pipe."""
    if sys.platform == "win32":
        yield
        return
    with subprocess.Popen(
        ["/bin/sh", "-c", f"read -r _ || kill -s KILL -- -{group}"],
        env={},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as watcher:
        try:
            yield
        finally:
            watcher.kill()


def _end(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def run(command: str, folder: Path, environment: Mapping[str, str], timeout: float) -> Outcome:
    started = time.monotonic()
    with tempfile.TemporaryFile() as log, contextlib.ExitStack() as stack:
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
            stack.enter_context(_watched(process.pid))
            status = process.wait(timeout)
        except subprocess.TimeoutExpired:
            status = None
        finally:
            _end(process)
        log.seek(max(0, log.seek(0, os.SEEK_END) - _KEPT_OUTPUT))
        output = _COLOUR.sub("", log.read().decode("utf-8", "replace")).replace("\r\n", "\n")
        return Outcome(status, output, time.monotonic() - started)
