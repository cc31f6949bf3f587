"""Run a GGUF file in a `llama-server` of our own, on loopback."""

from __future__ import annotations

import contextlib
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.models.llama_cpp import LlamaCpp
from codemark.models.servers import client_for
from codemark.models.transport import NoReply
from codemark.project.environment import child_environment

PROGRAM = "llama-server"
_LONGEST_LOAD = 900
_DEFAULTS = {"LLAMA_ARG_N_PARALLEL": "4", "LLAMA_ARG_CTX_SIZE": "16384", "LLAMA_ARG_CACHE_RAM": "0"}
"""The user's own variables of these names come first."""
# Its input closes when codemark ends, even by SIGKILL, which no handler in codemark would see.
_KEEPER = """
import os, signal, subprocess, sys, threading
server = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
signal.signal(signal.SIGTERM, lambda *_: server.kill())
threading.Thread(target=lambda: (os.read(0, 1), server.kill()), daemon=True).start()
server.wait()
"""


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _cause(log: bytes) -> str:
    lines = log.decode("utf-8", "replace").strip().splitlines() or ["it said nothing"]
    return next((line for line in lines if "error" in line.lower()), lines[-1]).strip()[:200]


@contextlib.contextmanager
def llama_server(
    program: str, file: Path, device: str | None, notice: Callable[[str], None]
) -> Iterator[LlamaCpp]:
    port, password = _free_port(), secrets.token_hex(16)  # Other users share the loopback.
    command = [program, "--model", str(file.resolve()), "--host", "127.0.0.1", "--port", str(port)]
    command += ["--device", "none"] * (device == "cpu")
    client = client_for(f"http://127.0.0.1:{port}", password, notice)
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _KEEPER, *command],
            env=_DEFAULTS | child_environment() | {"LLAMA_API_KEY": password},
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        ) as keeper,
    ):
        deadline = time.monotonic() + _LONGEST_LOAD
        while keeper.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(NoReply):
                if client.send("/health").status == 200:
                    break
            time.sleep(0.05)
        else:
            log.seek(0)
            raise CodemarkError(f"{PROGRAM} did not start: {_cause(log.read())}")
        yield LlamaCpp(client, file.name, client.ask("/props", None, dict))
