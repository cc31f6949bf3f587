"""Weigh the located copies, and join their evidence to the blind test's."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from codemark.evidence.informed import Count
from codemark.evidence.inquiry import Inquiry
from codemark.evidence.picks import Pick
from codemark.evidence.samples import Sample
from codemark.evidence.search import Search
from codemark.evidence.tags import Prices, basis_of
from codemark.evidence.tracing import TagEvidence, names_of
from codemark.evidence.verdicts import SUGGESTIVE, Verdict
from codemark.registry.copies import Located
from codemark.registry.rewrites import REWRITE, Candidate
from codemark.scheme.secret import Secret
from codemark.scheme.space import UNTAGGED, Permutation
from codemark.verifying.dispatch import ReadFile
from codemark.verifying.results import Copy, Outcome, Span, VerifiedFile, VerifyResult

_INFORMED_COST, _BLIND_COST = -math.log10(0.75), -math.log10(0.25)
"""The two tests share the error rate so, wherever the informed one has a vote."""
_SURELY_UNMARKED = -2.0
_ADJOINING_LINES = 12


class Shown(NamedTuple):
    """A choice that voted."""

    rule: str
    line: int
    agrees: bool


@dataclass(frozen=True)
class Weighed:
    """A copy, with what reports need to show it."""

    copy: Copy
    file: int
    located: Located
    key: Secret
    choices: tuple[Shown, ...]


def _outcome(located: Located, own: Count, file: Count, is_found: bool) -> Outcome:
    """A few votes count as marked or unmarked only where the rest of the evidence says the same."""
    if own.log10_odds > 0 and is_found:
        return "marked"
    is_like_the_rest = own.log10_odds <= 0 and file.log10_odds <= _SURELY_UNMARKED
    if is_like_the_rest or own.log10_odds <= _SURELY_UNMARKED - (file.log10_odds > 0) * 2:
        return "unmarked"
    return "unmarked" if located.is_unmarked and not is_found else "unproven"


def _verdict(log10_p: float, alpha: float, blind: Verdict, copies: Sequence[Copy]) -> Verdict:
    if log10_p <= math.log10(alpha):
        return "marked"
    if log10_p <= SUGGESTIVE or blind == "marked":
        return "inconclusive"
    if not copies:
        return blind
    telling = sum(c.end_line - c.start_line + 1 for c in copies if c.outcome == "unmarked")
    is_unmarked = 2 * telling > sum(c.end_line - c.start_line + 1 for c in copies)
    return "not_marked" if is_unmarked else "inconclusive"


def _is_in(candidate: Candidate, copy: Located) -> bool:
    is_there = candidate.start_line <= copy.end_line and copy.start_line <= candidate.end_line
    return is_there and candidate.entry.name == copy.entry.name


def _sample(candidate: Candidate, copies: Sequence[Located]) -> Sample:
    """Where no copy is reported there is no evidence, though the search is paid for."""
    is_located = any(_is_in(candidate, copy) for copy in copies)
    return candidate.sample if is_located else candidate.sample._replace(draws=())


class _UnderAKey:
    def __init__(
        self,
        search: Search,
        read: Sequence[ReadFile],
        tags: Mapping[str, int],
        keys: int,
        *,
        extract: bool,
    ) -> None:
        self.key, self._tags, self._keys = search.key, tags, math.log10(keys)
        self.copies = [file.copies.get(self.key, ()) for file in read]
        votes = [[[seen.vote for seen in copy.seen] for copy in own] for own in self.copies]
        frequencies = {*map(int, tags.values()), search.trace.frequency}
        prices = Prices(tags, extract=extract)
        self._rewrites = [file.rewrites.get(self.key, ()) for file in read]
        pairs = zip(self._rewrites, self.copies, strict=True)
        samples = [[_sample(one, copies) for one in rewrites] for rewrites, copies in pairs]
        self.inquiry = Inquiry(votes, Permutation(self.key), frequencies, prices, samples)

    def _samples(self, file: int, copies: Sequence[Located]) -> list[Sample]:
        """Those of these copies, under the file's frequency."""
        return [
            one.sample
            for one in self._rewrites[file]
            if one.sample.frequency == self.inquiry.frequency_of(file)
            if any(_is_in(one, copy) for copy in copies)
        ]

    def paid(self, log10_p: float, file: int) -> float:
        penalty = self.inquiry.prices.penalty(self.inquiry.frequency_of(file))
        return min(0.0, log10_p + penalty + self._keys)

    def count(self, file: int) -> Count:
        return self.inquiry.of_file(file, self.inquiry.frequency_of(file))

    def file_log10_p(self, file: int) -> float:
        return self.paid(self.count(file).log10_p, file)

    def findings(self, pick: Pick) -> Iterator[TagEvidence]:
        names = names_of(self._tags, self.inquiry.prices)
        for frequency in self.inquiry.frequencies:
            tag = names.get(frequency)
            log10_p = self.inquiry.log10_p(frequency, pick) + self._keys + _INFORMED_COST
            basis = None if tag is None else basis_of(self._tags[tag])
            yield TagEvidence(tag, frequency, round(min(0.0, log10_p), 3), basis)

    def weighed(self, file: int, path: str, is_found: bool) -> Iterator[Weighed]:
        inquiry, frequency = self.inquiry, self.inquiry.frequency_of(file)
        agreement, whole = inquiry.agreement(frequency), self.count(file)
        for located, rows in zip(self.copies[file], inquiry.rows[file], strict=True):
            samples = self._samples(file, [located])
            own, entry = inquiry.of_rows(rows, frequency, samples), located.entry
            copy = Copy(
                path,
                located.start_line,
                located.end_line,
                entry.path,
                entry.name,
                round(located.similarity, 2),
                own.choices,
                own.agree,
                round(self.paid(own.log10_p, file), 3),
                _outcome(located, own, whole, is_found),
                entry.line,
            )
            seen = ((located.seen[row - rows[0]], row) for row in inquiry.voters(rows))
            shown = tuple(Shown(one.rule, one.line, bool(agreement[row])) for one, row in seen)
            shown += tuple(Shown(REWRITE, d.line, d.agrees) for one in samples for d in one.draws)
            yield Weighed(copy, file, located, self.key, shown)

    def spans(self, file: int) -> Iterator[Span]:
        """One for each run of copies that adjoin."""
        runs: list[tuple[int, int, list[int]]] = []
        copies = self.copies[file]
        pairs = zip(copies, self.inquiry.rows[file], strict=True)
        for copy, rows in sorted(pairs, key=lambda pair: pair[0].start_line):
            if runs and copy.start_line - runs[-1][1] <= _ADJOINING_LINES:
                runs[-1] = runs[-1][0], max(runs[-1][1], copy.end_line), runs[-1][2] + rows
            else:
                runs.append((copy.start_line, copy.end_line, rows))
        missed = {
            r.start_line for r in self._rewrites[file] if not any(_is_in(r, c) for c in copies)
        }
        search = math.log10(max(len(runs) + len(missed), 1))
        for start, end, rows in runs:
            samples = self._samples(file, [c for c in copies if start <= c.start_line <= end])
            count = self.inquiry.of_rows(rows, self.inquiry.frequency_of(file), samples)
            if count.log10_odds > 0:
                log10_p = self.paid(count.log10_p + search + _INFORMED_COST, file)
                yield Span(start, end, round(log10_p, 3))


def _informed_file(blind: VerifiedFile, index: int, under: _UnderAKey) -> VerifiedFile:
    """All but its verdict."""
    log10_p = min(0.0, under.file_log10_p(index) + _INFORMED_COST)
    spans = list(under.spans(index))
    spans += [
        replace(span, log10_p=round(span.log10_p + _BLIND_COST, 3))
        for span in blind.spans
        if span.log10_p + _BLIND_COST < 0
        if not any(s.start_line <= span.end_line and span.start_line <= s.end_line for s in spans)
    ]
    is_stronger = log10_p < blind.log10_p + _BLIND_COST
    return replace(
        blind,
        log10_p=round(min(log10_p, blind.log10_p + _BLIND_COST), 3),
        spans=tuple(sorted(spans, key=lambda span: span.start_line)),
        key_fingerprint=under.key.fingerprint if is_stronger else blind.key_fingerprint,
    )


def _informed_search(blind: VerifyResult, keys: Sequence[_UnderAKey], pick: Pick) -> VerifyResult:
    """The p-value, key and tags of both tests together."""
    found = {under.key: list(under.findings(pick)) for under in keys}
    key, best = min(((k, one) for k in found for one in found[k]), key=lambda x: x[1].log10_p)
    own = TagEvidence(blind.tag, blind.frequency, round(blind.log10_p + _BLIND_COST, 3))
    fingerprint = key.fingerprint if best.log10_p <= SUGGESTIVE else blind.key_fingerprint
    if own.log10_p < best.log10_p:
        best, fingerprint = own, blind.key_fingerprint
    tags = [replace(tag, log10_p=round(tag.log10_p + _BLIND_COST, 3)) for tag in blind.tags]
    tags = tags * (fingerprint == blind.key_fingerprint) + found[key] * (
        fingerprint == key.fingerprint
    )
    named: dict[int, TagEvidence] = {}
    for tag in sorted(tags, key=lambda tag: tag.log10_p):
        if tag.frequency != UNTAGGED and tag.log10_p <= math.log10(blind.alpha):
            named.setdefault(tag.frequency, tag)
    is_found = best.log10_p <= math.log10(blind.alpha)
    return replace(
        blind,
        key_fingerprint=fingerprint,
        log10_p=best.log10_p,
        tag=best.tag if is_found else None,
        frequency=best.frequency if is_found else UNTAGGED,
        tags=tuple(named.values()),
    )


def inform(
    blind: VerifyResult,
    read: Sequence[ReadFile],
    searches: Sequence[Search],
    keyring: Sequence[Mapping[str, int]],
    pick: Pick,
    *,
    extract: bool,
) -> tuple[VerifyResult, list[Weighed]]:
    """`keyring` has the tags of each search's key."""
    keys = [
        _UnderAKey(search, read, tags, len(searches), extract=extract)
        for search, tags in zip(searches, keyring, strict=True)
        if any(file.copies.get(search.key) or file.rewrites.get(search.key) for file in read)
    ]
    has_votes = any(under.inquiry.has_votes for under in keys)
    result = _informed_search(blind, keys, pick) if has_votes else blind
    limit, files = math.log10(blind.alpha), list(blind.files)
    weighed: list[Weighed] = []
    for index, file in enumerate(blind.files):
        holding = [under for under in keys if under.copies[index] or under.inquiry.holds(index)]
        holding.sort(key=lambda under: under.file_log10_p(index))
        if voting := [under for under in holding if under.inquiry.holds(index)]:
            file = _informed_file(file, index, voting[0])
        own: list[Weighed] = []
        for under in holding:
            frequency = under.inquiry.frequency_of(index)
            is_found = file.log10_p <= limit or (
                result.log10_p <= limit
                and (result.key_fingerprint, result.frequency) == (under.key.fingerprint, frequency)
            )
            taken = {line for w in own for line in range(w.copy.start_line, w.copy.end_line + 1)}
            own += [
                w
                for w in under.weighed(index, file.path, is_found)
                if w.copy.start_line not in taken
            ]
        if own:
            verdict = _verdict(file.log10_p, blind.alpha, file.verdict, [w.copy for w in own])
            files[index] = replace(file, verdict=verdict)
            weighed += sorted(own, key=lambda one: one.copy.start_line)
    copies = tuple(one.copy for one in weighed)
    verdict = _verdict(result.log10_p, blind.alpha, blind.verdict, copies)
    is_located = {file.path for file in files if file.verdict == "marked"}
    leads = tuple(x for x in blind.leads if verdict == "marked" and x.path not in is_located)
    return replace(result, verdict=verdict, files=tuple(files), leads=leads, copies=copies), weighed
