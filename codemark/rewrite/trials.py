"""Run the project's tests on a batch of rewrites: do they pass, and do they run what changed?"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from codemark.gate.bisection import sift
from codemark.gate.gate import Gate
from codemark.gate.jobs import Change, Proposal, UnitJob
from codemark.gate.suite import Suite
from codemark.languages.dialect import Dialect
from codemark.rewrite.coverage import Instrumented, changed_lines


class Trials:
    def __init__(self, gate: Gate, suite: Suite, dialects: Mapping[UnitJob, Dialect]) -> None:
        self._gate = gate
        self._suite = suite
        self._dialects = dialects
        self._untested: dict[UnitJob, set[int]] = {}

    def _missed(self, changes: Sequence[Change]) -> dict[UnitJob, tuple[set[int], bool]]:
        """For each unit whose probes the tests pass with: its lines not run, and if any were."""
        probed = {
            job: Instrumented(proposal.text, self._dialects[job], f"codemark{number}")
            for number, (job, proposal) in enumerate(changes)
        }
        hits: set[str] = set()

        def problem(jobs: list[UnitJob]) -> str | None:
            folder = Path(tempfile.mkdtemp(dir=self._suite.scratch.base))
            trial = dict(changes) | {job: Proposal(probed[job].text(folder)) for job in jobs}
            contents = self._gate.contents()
            for file in {job.file: None for job in trial}:
                source = file.source(trial)
                if own := [self._dialects[job] for job in jobs if job.file is file]:
                    first = source.index(b"\n") + 1 if source.startswith(b"#!") else 0
                    prelude, epilogue = own[0].prelude.encode(), own[0].epilogue.encode()
                    source = source[:first] + prelude + source[first:] + epilogue
                contents[file.path] = file.text.encode(source)
            if (found := self._suite.problem(contents)) is None:
                hits.update(os.listdir(folder))
            return found

        measured, _ = sift(list(probed), problem)
        return {
            job: (probed[job].missed(hits), any(p.name in hits for p in probed[job].probes))
            for job in measured
        }

    def reached(self, jobs: Sequence[UnitJob]) -> set[UnitJob]:
        """The units that some test runs. Also learns which of their lines none does."""
        measured = self._missed([(job, job.accepted) for job in jobs])
        self._untested = {job: lines for job, (lines, _) in measured.items()}
        return {job for job, (_, any_hit) in measured.items() if any_hit}

    def touches_untested(self, job: UnitJob, text: bytes) -> bool:
        """Code that no test runs could be changed or deleted, and every test would still pass."""
        return bool(changed_lines(job.original, text)[0] & self._untested[job])

    def run(self, changes: list[Change]) -> list[tuple[Change, str]]:
        """Accept the rewrites that pass, and return the others with their problems."""
        gate, suite = self._gate, self._suite
        passing, rejected = sift(changes, lambda batch: suite.problem(gate.contents(batch)))
        measured = self._missed(passing)
        covered = []
        for job, proposal in passing:
            changed = changed_lines(job.original, proposal.text)[1]
            if job in measured and not changed & measured[job][0]:
                covered.append((job, proposal))
            else:
                rejected.append(
                    ((job, proposal), "the tests do not run every changed line and branch")
                )
        if len(covered) < len(passing):  # What is left has not passed by itself yet.
            covered, failed = sift(covered, lambda batch: suite.problem(gate.contents(batch)))
            rejected += failed
        for job, proposal in covered:
            job.accepted = proposal
        return rejected
