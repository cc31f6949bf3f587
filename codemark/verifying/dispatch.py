"""Hand files to a pool of workers, and gather their carriers in the files' own order."""

from __future__ import annotations

import contextlib
import hashlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from codemark.base.progress import Progress
from codemark.evidence.search import Weigher
from codemark.evidence.weighing import Evidence
from codemark.project.skipped import SkippedFile
from codemark.registry.copies import Located, copies_in
from codemark.registry.imprint import Imprint
from codemark.registry.index import Index
from codemark.registry.rewrites import Candidate, candidates_in
from codemark.scheme.secret import Secret
from codemark.scheme.table import Carriers
from codemark.verifying import limits, workers
from codemark.verifying.cache import Cache
from codemark.verifying.snippets.blocks import suffix_of
from codemark.verifying.suspects import Found, Suspect
from codemark.verifying.workers import Job, Reply

_BATCH_FILES = 64


class Pool(NamedTuple):
    submit: Callable[[list[Job]], Any]
    collect: Callable[[Any], list[Reply]]
    batch_bytes: int
    ahead: int
    """How many batches may wait, which bounds the text held in memory."""


@dataclass(frozen=True)
class ReadFile:
    suspect: Suspect
    sha256: str
    language: str
    carriers: Carriers
    copies: Mapping[Secret, Sequence[Located]]
    """By the key that their units are registered under."""
    weighed: Mapping[Secret, Evidence]
    """Its untagged evidence, if there was time for that while workers were reading."""
    rewrites: Mapping[Secret, Sequence[Candidate]]


@contextlib.contextmanager
def local_pool(jobs: int | None) -> Iterator[Pool]:
    jobs = jobs or workers.cores()
    threads = ThreadPoolExecutor(jobs)

    def submit(batch: list[Job]) -> Future[list[Reply]]:
        return threads.submit(lambda: [workers.read(job) for job in batch])

    try:
        yield Pool(submit, Future.result, 16 << 10, 16 * jobs)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def read_all(
    found: Iterable[Found],
    pool: Pool,
    progress: Progress,
    indexes: Sequence[Index],
    *,
    keep_text: bool,
    weigh: Weigher,
    cache: Cache | None = None,
) -> tuple[list[ReadFile], list[SkippedFile]]:
    """Identical files are read once. Copies are located at once, so no imprint is kept."""
    files: list[tuple[Suspect, str, tuple[object, ...]]] = []
    skipped: list[SkippedFile] = []
    replies: dict[tuple[object, ...], Reply | None] = {}
    copies: dict[tuple[object, ...], dict[Secret, list[Located]]] = {}
    weighed: dict[tuple[object, ...], Mapping[Secret, Evidence]] = {}
    rewrites: dict[tuple[object, ...], dict[Secret, list[Candidate]]] = {}
    batch: dict[tuple[object, ...], Job] = {}
    waiting: deque[tuple[list[tuple[object, ...]], Any]] = deque()

    def keep(identity: tuple[object, ...], reply: Reply) -> None:
        replies[identity] = reply._replace(imprint=b"")
        if reply.imprint:
            imprint = Imprint.from_bytes(reply.imprint)
            copies[identity] = {i.registry.key: copies_in(imprint, i) for i in indexes}
            rewrites[identity] = {i.registry.key: [*candidates_in(imprint, i)] for i in indexes}

    def submit(leaving: int) -> None:
        if batch:
            waiting.append((list(batch), pool.submit(list(batch.values()))))
            batch.clear()
        while len(waiting) > leaving:
            identities, future = waiting.popleft()
            for identity, reply in zip(identities, pool.collect(future), strict=True):
                keep(identity, reply)
                if reply.language:
                    weighed[identity] = weigh(Carriers.from_bytes(reply.carriers))
                if cache:
                    cache.put(identity, reply)
            progress.advance(len(identities))

    for item in found:
        if isinstance(item, SkippedFile):
            skipped.append(item)
            progress.advance()
            continue
        sha256, suffix = hashlib.sha256(item.data).hexdigest(), suffix_of(item.path)
        identity = (sha256, suffix, item.named, bool(indexes))
        files.append((item if keep_text else replace(item, data=b""), sha256, identity))
        if identity not in replies and cache and (known := cache.get(identity)):
            keep(identity, known)
        if identity in replies:
            progress.advance()
            continue
        replies[identity] = None
        batch[identity] = Job(suffix, item.named, bool(indexes), limits.FILE_SECONDS, item.data)
        size = sum(len(job.data) for job in batch.values())
        if size >= pool.batch_bytes or len(batch) == _BATCH_FILES:
            submit(pool.ahead)
    submit(0)

    read = []
    for suspect, sha256, same in files:
        reply = replies[same]
        assert reply
        if reply.language:
            carriers = Carriers.from_bytes(reply.carriers)
            found_in = copies.get(same, {}), weighed.get(same, {}), rewrites.get(same, {})
            read.append(ReadFile(suspect, sha256, reply.language, carriers, *found_in))
        else:
            skipped.append(SkippedFile(suspect.path, str(reply.reason)))
    return read, sorted(skipped, key=lambda file: file.path)
