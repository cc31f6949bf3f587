"""The process in which a suspect's text is parsed. `workers` starts it, and talks to it."""

from __future__ import annotations

import contextlib
import faulthandler
import gc
import os
import sys

from codemark.verifying import limits
from codemark.verifying.reading import Unread, examine
from codemark.verifying.workers import Reply, receive, send, send_reply


def _answer(suffix: str, named: bool, imprinted: bool, data: bytes) -> Reply:
    try:
        language, carriers, imprint = examine(data, suffix, named, imprinted=imprinted)
    except Unread as reason:
        return Reply(None, str(reason), b"")
    except MemoryError:
        return Reply(None, "reading it needs more memory than the limit", b"")
    except Exception as error:
        return Reply(None, f"the reader failed on it ({type(error).__name__})", b"")
    return Reply(language, None, carriers.to_bytes(), imprint.to_bytes() if imprint else b"")


def serve() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (limits.READER_MEMORY, limits.READER_MEMORY))
    # A file's nodes and tokens die together, so looking for cycles among them is wasted.
    gc.freeze()
    gc.disable()
    requests, replies = sys.stdin.buffer, sys.stdout.buffer
    with open(os.devnull, "w") as nowhere, contextlib.suppress(EOFError, BrokenPipeError):
        send(replies, [], b"")
        while True:
            (suffix, named, imprinted, seconds), data = receive(requests)
            # This watchdog also ends a parser that never comes back from C.
            faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
            reply = _answer(suffix, named, imprinted, data)
            faulthandler.cancel_dump_traceback_later()
            send_reply(replies, reply)
            gc.collect(0)
    os._exit(0)
