"""The `codemark` command: dispatch, and exit statuses."""

from __future__ import annotations

import contextlib
import io
import os
import signal
import sys
from collections.abc import Callable, Sequence

from codemark.base.errors import CodemarkError

ERROR = 2
INTERRUPTED = 130


def _interrupt(number: int, frame: object) -> None:
    raise KeyboardInterrupt


def guarded(command: Callable[[], int]) -> int:
    """Run a command so that no failure can pass for one of its answers, 0 and 1."""
    from codemark.base.phrases import inert

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with contextlib.suppress(ValueError):  # Only the main thread may.
        signal.signal(signal.SIGTERM, _interrupt)
        # Under `nohup`, a hang-up is ignored, and stays so.
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signal.signal(signal.SIGHUP, _interrupt)
    try:
        status = command()
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        with contextlib.suppress(OSError):  # After a hang-up, there is no terminal.
            print("codemark: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ERROR
    except CodemarkError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except Exception as error:
        if os.environ.get("CODEMARK_DEBUG"):
            raise
        message = f"internal error ({error!r}); set CODEMARK_DEBUG=1 for the traceback to report"
    print(f"codemark: error: {inert(message)}", file=sys.stderr)
    return ERROR


def main(argv: Sequence[str] | None = None) -> int:
    from codemark.cli.arguments import dispatch

    return guarded(lambda: dispatch(list(sys.argv[1:] if argv is None else argv)))
