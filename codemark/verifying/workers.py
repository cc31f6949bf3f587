"""Read files in other processes: on every core, under a time limit, and away from the key.

A worker is a fresh interpreter, not a fork, so it never holds the key. If a file makes it
crash or overrun, that file is skipped and another worker takes over.
"""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import struct
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import IO, Any, NamedTuple

from codemark.base.errors import CodemarkError

_SIZES = struct.Struct("<II")
_START = """import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:]
import codemark.verifying.worker as w; w.serve()"""


class Job(NamedTuple):
    suffix: str
    named: bool
    imprinted: bool
    seconds: float
    data: bytes


class Reply(NamedTuple):
    language: str | None
    reason: str | None
    """Why the file was not read."""
    carriers: bytes
    imprint: bytes = b""


def send(stream: IO[bytes], fields: list[Any], data: bytes) -> None:
    header = json.dumps(fields).encode()
    stream.write(_SIZES.pack(len(header), len(data)) + header + data)
    stream.flush()


def receive(stream: IO[bytes]) -> tuple[list[Any], bytes]:
    def exactly(size: int) -> bytes:
        if len(data := stream.read(size)) != size:
            raise EOFError
        return data

    header, size = _SIZES.unpack(exactly(_SIZES.size))
    return json.loads(exactly(header)), exactly(size)


def send_reply(stream: IO[bytes], reply: Reply) -> None:
    fields = [reply.language, reply.reason, len(reply.carriers)]
    send(stream, fields, reply.carriers + reply.imprint)


def receive_reply(stream: IO[bytes]) -> Reply:
    (language, reason, size), data = receive(stream)
    return Reply(language, reason, data[:size], data[size:])


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    def __init__(self) -> None:
        # The working folder may be the suspect's, so nothing is imported from it.
        path = sys.path[1:] if sys.path[:1] == [os.getcwd()] else sys.path
        path = [entry for entry in path if os.path.isabs(entry)]
        path.append(str(Path(__file__).parents[2]))
        environment = {k: v for k, v in os.environ.items() if not k.startswith("CODEMARK_")}
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-c", _START, *path],
            env=environment | {"OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("CODEMARK_DEBUG") else subprocess.DEVNULL,
        )
        self._greeted = False

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def read(self, job: Job) -> Reply:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        began = time.monotonic()
        try:
            if not self._greeted:
                receive(replies)
                self._greeted, began = True, time.monotonic()
            send(requests, list(job[:-1]), job.data)
            return receive_reply(replies)
        except (EOFError, OSError):
            self.stop()
        if not self._greeted:
            raise CodemarkError("a reading process did not start; set CODEMARK_DEBUG=1 to see why")
        if time.monotonic() - began >= job.seconds:
            return Reply(None, f"reading it took more than the limit of {job.seconds:g} s", b"")
        return Reply(None, "the reader crashed on it", b"")

    def stop(self) -> None:
        self._process.kill()
        with contextlib.suppress(OSError, ValueError), self._process:
            pass


# Starting a worker costs as much as reading a hundred files, so they are kept between scans.
# A fork of this process must not use its parent's.
_idle: dict[int, list[_Worker]] = defaultdict(list)


def warm_up(count: int) -> None:
    """Start workers ahead of need, so that their imports overlap with the caller's."""
    idle = _idle[os.getpid()]
    idle += [_Worker() for _ in range(count - len(idle))]


def read(job: Job) -> Reply:
    """Have a worker read one file. Any number of threads may call this at once."""
    idle = _idle[os.getpid()]
    try:
        while not (worker := idle.pop()).alive:
            worker.stop()
    except IndexError:
        worker = _Worker()
    reply = worker.read(job)
    if worker.alive:
        idle.append(worker)
    return reply


@atexit.register
def stop_idle() -> None:
    for worker in _idle.pop(os.getpid(), ()):
        worker.stop()
