"""The `tokens` evidence of a whole project, kept up to date while its units change."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from codemark.evidence.tails import log10_tail
from codemark.gate.jobs import FileJob, UnitJob
from codemark.scheme import ngrams
from codemark.scheme.scanner import Scanner
from codemark.scheme.space import FOURIER, FOURIER_PEAK, Signal, phases

Digests = NDArray[np.uint64]
_CONTEXT = ngrams.LENGTH - 1


def _stream(text: bytes, scanner: Scanner) -> tuple[Digests, NDArray[np.int64]]:
    tokens = scanner.scan(text)
    kept = ngrams.stream(tokens.descriptions)
    return tokens.descriptions[kept], tokens.starts[kept]


def _difference(old: Digests, new: Digests) -> Counter[int]:
    """How many more of each there are. Most of two versions is the same at either end."""
    size = min(len(old), len(new))
    first = int(np.argmax(np.append(old[:size] != new[:size], True)))
    last = int(np.argmax(np.append(old[::-1][: size - first] != new[::-1][: size - first], True)))
    change = Counter(new[first : len(new) - last].tolist())
    change.subtract(old[first : len(old) - last].tolist())
    return change


class Grams:
    """An n-gram votes once however often it occurs, so an edit's worth depends on all the code."""

    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._counts: Counter[int] = Counter()
        self._total = 0
        self._around: dict[UnitJob, tuple[Digests, Digests]] = {}
        self._present: dict[UnitJob, Digests] = {}

    def _gain(self, change: Mapping[int, int]) -> int:
        counts = self._counts
        signs = {
            gram: sign
            for gram, more in change.items()
            if (sign := (counts[gram] + more > 0) - (counts[gram] > 0))
        }
        positions = self._signal.permutation.of_digests(np.array([*signs], np.uint64))
        values = FOURIER[phases(positions, self._signal.frequency)]
        return int(values @ np.array([*signs.values()], np.int64))

    def _change(self, change: Mapping[int, int]) -> None:
        self._total += self._gain(change)
        for gram, more in change.items():
            self._counts[gram] += more
            if self._counts[gram] <= 0:
                del self._counts[gram]

    def add(self, source: bytes, scanner: Scanner) -> None:
        """Code that will not change."""
        self._change(Counter(ngrams.ngram_digests(_stream(source, scanner)[0]).tolist()))

    def add_file(self, file: FileJob) -> None:
        scanner = file.language.reader.scanner
        self.add(file.text.source, scanner)
        stream, starts = _stream(file.text.source, scanner)
        for job in file.open_units:
            first, end = starts.searchsorted([job.unit.start, job.unit.end]).tolist()
            self._around[job] = stream[max(first - _CONTEXT, 0) : first], stream[end:][:_CONTEXT]
            self._present[job] = self._digests(job, job.original)

    def _digests(self, job: UnitJob, text: bytes) -> Digests:
        before, after = self._around[job]
        own, _ = _stream(job.unit.edit(text).text, job.file.language.reader.scanner)
        return ngrams.ngram_digests(np.concatenate([before, own, after]))

    def gain(self, texts: Mapping[UnitJob, bytes]) -> float:
        """What these versions would add to the sum of φ."""
        change: Counter[int] = Counter()
        for job, text in texts.items():
            change.update(_difference(self._present[job], self._digests(job, text)))
        return self._gain(change) / FOURIER_PEAK

    def put(self, job: UnitJob, text: bytes) -> None:
        digests = self._digests(job, text)
        self._change(_difference(self._present[job], digests))
        self._present[job] = digests

    @property
    def log10_p(self) -> float:
        """With no search paid for."""
        return log10_tail(len(self._counts), 0, self._total) if self._counts else 0.0
