"""One writer at a time in a project's state folder, so that runs side by side lose nothing."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from codemark.project.config import STATE_FOLDER

_THREADS = threading.RLock()
_held: set[Path] = set()


def _wait_for(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        while True:
            try:
                return msvcrt.locking(descriptor, msvcrt.LK_LOCK, 1)
            except OSError as error:  # It gives up after ten seconds.
                if error.errno != errno.EDEADLOCK:
                    raise
    else:
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        except OSError as error:  # Some network file systems have no locks.
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise


@contextlib.contextmanager
def _lock_file(path: Path) -> Iterator[None]:
    """The system frees the lock when its holder dies, so a file that is left over blocks nobody."""
    while True:
        with path.open("ab") as stream:
            _wait_for(stream.fileno())
            try:
                if not os.path.samestat(os.fstat(stream.fileno()), path.stat()):
                    continue
            except FileNotFoundError:  # The last holder removed it meanwhile.
                continue
            try:
                yield
            finally:
                if sys.platform != "win32":
                    path.unlink(missing_ok=True)
        if sys.platform == "win32":
            with contextlib.suppress(OSError):  # It fails while another run has the file open.
                path.unlink()
        return


@contextlib.contextmanager
def state_lock(root: Path) -> Iterator[None]:
    """Hold it from reading a state file to writing it. The holder may take it again."""
    path = root.resolve() / STATE_FOLDER / "lock"
    with _THREADS, contextlib.ExitStack() as stack:
        if path not in _held:
            path.parent.mkdir(exist_ok=True)
            stack.enter_context(_lock_file(path))
            _held.add(path)
            stack.callback(_held.remove, path)
        yield
