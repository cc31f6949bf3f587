"""One run of `codemark verify`: find the files, read their carriers, weigh them under each key."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.evidence import conditions
from codemark.evidence.history import History
from codemark.evidence.scan import Scan
from codemark.evidence.search import Search, search, weigher
from codemark.evidence.verdicts import DEFAULT_ALPHA, SUGGESTIVE, ChannelEvidence, verdict
from codemark.project.keys import Key
from codemark.registry.baseline import BASELINE_NAME, Baseline
from codemark.registry.index import Index
from codemark.scheme.space import SCHEME, UNTAGGED
from codemark.scheme.table import Channel
from codemark.verifying import dating, registries
from codemark.verifying.cache import cache_for
from codemark.verifying.dispatch import ReadFile, local_pool, read_all
from codemark.verifying.informing import Weighed, inform
from codemark.verifying.owner import Owner, find_owner
from codemark.verifying.picking import pick_of
from codemark.verifying.results import Lead, Span, VerifiedFile, VerifyResult
from codemark.verifying.targets import Targets


@dataclass(frozen=True)
class Request:
    targets: Sequence[str]
    keys: Sequence[Key] = ()
    """Without any, those of the environment or the working folder's project."""
    alpha: float = DEFAULT_ALPHA
    tags: Sequence[str] = ()
    extract: bool = False
    refs: Sequence[str] = ()
    history: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    keep_text: bool = False
    """For reports that show code."""
    fixed_tags: Sequence[str] = ()
    """In no ledger, but chosen before the suspect was examined."""
    registry: Path | None = None
    """Without one, that of the working folder's project, unless the search is `blind`."""
    blind: bool = False
    accept: bool = False
    """Whether the copies that are found enter the baseline."""
    trust: Sequence[Path] = ()
    """Files of the certificates that a timestamp's chain may lead to."""
    cached: bool = True


@dataclass(frozen=True)
class Examination:
    """A result, with what reports need to show it. Each list has one entry for each file."""

    result: VerifyResult
    owner: Owner
    scan: Scan
    strongest: Search
    files: list[ReadFile]
    searches: list[Search]
    copies: list[Weighed]
    """One for each of the result's copies."""
    indexes: list[Index]


def _verified(file: ReadFile, index: int, search: Search, alpha: float) -> VerifiedFile:
    evidence = search.trace.finding.files[index]
    log10_p = search.paid(evidence.log10_p)
    found = verdict(log10_p, evidence.tally, alpha)
    spans = [
        Span(span.start_line, span.end_line, round(search.paid(span.log10_p), 3))
        for span in evidence.spans
        if search.paid(span.log10_p) < 0
    ]
    if found == "marked" and not spans:  # Spread too thinly for any window to stand out.
        lines = int(file.carriers.line.min()), int(file.carriers.end_line.max())
        spans = [Span(*lines, round(log10_p, 3))]
    return VerifiedFile(
        path=file.suspect.path,
        verdict=found,
        log10_p=round(log10_p, 3),
        spans=tuple(spans),
        language=file.language,
        sha256=file.sha256,
        commit=file.suspect.commit,
        key_fingerprint=search.key.fingerprint,
    )


def _leads(scan: Scan, search: Search, files: list[VerifiedFile]) -> tuple[Lead, ...]:
    units = scan.likely_units(search.positions, search.trace.frequency)
    return tuple(
        Lead(files[file].path, start, end)
        for file, start, end in units
        if files[file].verdict != "marked"
    )


def _unknown(
    read: list[ReadFile], indexes: Sequence[Index], *, accept: bool
) -> tuple[list[ReadFile], int]:
    """The files without the copies that the baseline has, and how many those are."""
    if not indexes:
        return read, 0
    path = indexes[0].registry.path.with_name(BASELINE_NAME)
    baseline = Baseline(path, [index.registry.key for index in indexes])
    every = [(f.suspect.path, c.entry) for f in read for own in f.copies.values() for c in own]
    if accept:
        baseline.accept(every)
    kept = [
        replace(
            file,
            copies={
                key: [copy for copy in own if not baseline.has(file.suspect.path, copy.entry)]
                for key, own in file.copies.items()
            },
        )
        for file in read
    ]
    return kept, sum(baseline.has(*copy) for copy in every)


def run(request: Request, progress: Progress) -> Examination:
    alpha = request.alpha
    if not 0 < alpha < 1:
        raise CodemarkError("alpha must lie between 0 and 1, such as 1e-6")
    targets = Targets(request.targets, request.refs, request.history)
    registry = registries.named(request.registry) if request.registry else None
    home = registries.root_of(registry) if registry else None
    owner = find_owner(
        request.keys, request.tags, request.targets, progress, request.fixed_tags, home
    )
    indexes = [] if request.blind else registries.indexes(registry, owner, progress)
    if request.accept and not indexes:
        raise CodemarkError("--accept needs a registry; run it in your project, or give --registry")
    stamps = dating.stamps_of(owner, registry, request.trust)
    if request.scheduler:
        from codemark.verifying import cluster

        pool = cluster.pool(request.scheduler)
    else:
        pool = local_pool(request.jobs)
    cache = cache_for(targets.places) if request.cached and not request.scheduler else None
    with pool as workers:
        progress.stage("Reading files", targets.estimate())
        read, skipped = read_all(
            targets,
            workers,
            progress,
            indexes,
            keep_text=request.keep_text,
            weigh=weigher(owner.tags),
            cache=cache,
        )
    read, accepted = _unknown(read, indexes, accept=request.accept)

    progress.stage("Weighing the evidence")
    history = History(targets.commits, [file.suspect.blob for file in read])
    pick = pick_of(targets.places, [file.suspect.origin for file in read])
    scan = Scan([file.carriers for file in read], history, pick)
    weighed = [file.weighed for file in read]
    searches = search(scan, owner.tags, alpha, extract=request.extract, weighed=weighed)
    best = min(searches, key=lambda search: search.log10_p)
    by_file = [
        min(searches, key=lambda search: search.paid(search.trace.finding.files[index].log10_p))
        for index in range(len(read))
    ]
    files = [_verified(file, index, by_file[index], alpha) for index, file in enumerate(read)]

    tally = best.trace.finding.tally
    found = verdict(best.log10_p, tally, alpha)
    is_found = found == "marked"
    is_lead = is_found or best.log10_p <= SUGGESTIVE
    tags = tuple(
        replace(tag, log10_p=round(tag.log10_p + math.log10(len(searches)), 3))
        for tag in best.trace.tags
    )
    has_copies = any(any(file.copies.values()) for file in read)
    result = VerifyResult(
        scheme=SCHEME,
        key_fingerprint=(best if is_lead else searches[0]).key.fingerprint,
        verdict=found,
        log10_p=round(best.log10_p, 3),
        alpha=alpha,
        tag=next((tag.tag for tag in tags if tag.frequency == best.trace.frequency), None),
        frequency=best.trace.frequency if is_found else UNTAGGED,
        tags=tags,
        targets=tuple(targets.examined),
        files=tuple(files),
        leads=_leads(scan, best, files) if is_found else (),
        skipped=tuple(skipped),
        channels=tuple(
            ChannelEvidence(c.name.lower(), tally.counts[c], round(tally.log10_p(c), 3))
            for c in Channel
        ),
        picked_from=pick.among if pick.log10_ways else None,
        conditions=(
            conditions.UNPICKED,
            *conditions.of_tags(owner.tags.values()),
            conditions.OLDER_KEY,
            *[conditions.OLDER_REGISTRY] * has_copies,
            *[conditions.ACCEPTED] * (has_copies and accepted > 0),
        ),
        blind_log10_p=round(best.log10_p, 3),
        accepted=accepted,
    )
    keyring = list(owner.tags.values())
    result, copies = inform(result, read, searches, keyring, pick, extract=request.extract)
    result, copies = dating.date(result, copies, indexes, stamps, owner.home)
    return Examination(result, owner, scan, best, read, by_file, copies, indexes)
