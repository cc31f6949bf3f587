"""Read files on a Dask cluster. Workers get text and return carriers; the key stays here."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from codemark.base.errors import CodemarkError
from codemark.base.version import __version__
from codemark.verifying import workers
from codemark.verifying.dispatch import Pool

_SCHEMES = ("tcp", "tls", "ws", "wss")
_BATCH_BYTES = 256 << 10
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


def _read_batch(jobs: list[workers.Job], version: str) -> list[workers.Reply]:
    if version != __version__:
        raise CodemarkError(f"a Dask worker has codemark {__version__}; install {version} there")
    return [workers.read(job) for job in jobs]


def _knock(address: str) -> None:
    """Dask takes twice its timeout to give up on a wrong address, and logs tracebacks."""
    url = urlsplit(address if "://" in address else f"tcp://{address}")
    if url.scheme not in _SCHEMES or not url.hostname or not url.port:
        raise ValueError("it should look like tcp://HOST:8786")
    socket.create_connection((url.hostname, url.port), _CONNECT_SECONDS).close()


@contextlib.contextmanager
def pool(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise CodemarkError(
            "--scheduler needs Dask; install codemark with its `cluster` extra"
        ) from None
    try:
        _knock(address)
        client: Any = distributed.Client(  # type: ignore[no-untyped-call]
            address, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise CodemarkError(
            f"no Dask scheduler answers at {address} ({error}); check the address"
        ) from None

    def require_workers() -> None:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise CodemarkError(f"the scheduler at {address} has no workers; start one") from None

    def submit(jobs: list[workers.Job]) -> Any:
        # The text travels inside the task, so the scheduler can repeat one whose worker is lost.
        return client.submit(_read_batch, jobs, __version__, pure=False)

    def collect(future: Any) -> list[workers.Reply]:
        while True:
            try:
                return list(future.result(timeout=_CONNECT_SECONDS))
            except TimeoutError:
                require_workers()
            except CodemarkError:
                raise
            except Exception as error:
                raise CodemarkError(
                    f"the cluster failed ({error!r}); check that its scheduler is up "
                    "and that every worker has codemark installed"
                ) from None

    with client:
        require_workers()
        yield Pool(submit, collect, _BATCH_BYTES, 4 * sum(client.nthreads().values()))
