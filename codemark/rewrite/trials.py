"""Try a batch of rewrites: do the tests pass, run what changed, and find old and new alike?"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from codemark.gate.bisection import sift
from codemark.gate.gate import Gate, Rejections
from codemark.gate.jobs import Change, Proposal, UnitJob
from codemark.gate.suite import Suite
from codemark.languages.dialect import Dialect
from codemark.rewrite import comparison
from codemark.rewrite.changes import changed_lines
from codemark.rewrite.coverage import Instrumented

NOT_RUN = "the tests do not run every changed line and branch"


def _changed(job: UnitJob, text: bytes) -> tuple[set[int], set[int]]:
    return changed_lines(job.original, text, job.file.language, job.file.style)


class Trials:
    def __init__(self, gate: Gate, suite: Suite, dialects: Mapping[UnitJob, Dialect]) -> None:
        self._gate = gate
        self._suite = suite
        self._dialects = dialects
        self.untested: dict[UnitJob, set[int]] = {}
        """The lines of each original that no test runs in full."""
        self.compared: dict[UnitJob, int] = {}
        """On how many inputs each unit's latest rewrite agreed with its original."""

    def _passes(self, trial: Mapping[UnitJob, Proposal], probed: Sequence[UnitJob]) -> str | None:
        """Run the tests on texts that no formatter or linter should see."""
        contents = self._gate.contents()
        for file in {job.file: None for job in trial}:
            source = file.source(trial)
            if own := [self._dialects[job] for job in probed if job.file is file]:
                first = source.index(b"\n") + 1 if source.startswith(b"#!") else 0
                prelude, epilogue = own[0].prelude.encode(), own[0].epilogue.encode()
                source = own[0].prepare(source[:first] + prelude + source[first:] + epilogue)
            contents[file.path] = file.text.encode(source)
        return self._suite.problem(contents)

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
            if (found := self._passes(trial, jobs)) is None:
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
        self.untested = {job: lines for job, (lines, _) in measured.items()}
        return {job for job, (_, any_hit) in measured.items() if any_hit}

    def tested_share(self, job: UnitJob) -> float:
        return 1 - len(self.untested[job]) / (job.original.count(b"\n") + 1)

    def untested_line(self, job: UnitJob, text: bytes) -> str | None:
        """Code that no test runs could be changed or deleted, and every test would still pass."""
        touched = _changed(job, text)[0] & self.untested[job]
        return job.original.split(b"\n")[min(touched)].decode().strip() if touched else None

    def _unlike(self, changes: list[Change]) -> Rejections:
        paired = {job: new.text for job, new in changes if comparison.is_possible(job)}
        differences: dict[UnitJob, str] = {}

        def problem(jobs: list[UnitJob]) -> str | None:
            base = self._suite.scratch.base
            folders = {job: Path(tempfile.mkdtemp(dir=base)) for job in jobs}
            own = {job: Proposal(comparison.paired(job, paired[job], folders[job])) for job in jobs}
            found = self._passes(own, [])
            for job in jobs:
                self.compared[job], difference = comparison.findings(folders[job])
                differences.update({job: difference} if difference else {})
            return found

        # A test may object to the comparison itself, which says nothing against the rewrite.
        sift(list(paired), problem)
        return [((job, new), differences[job]) for job, new in changes if job in differences]

    def _uncovered(self, changes: list[Change]) -> Rejections:
        measured = self._missed(changes)
        return [
            ((job, new), NOT_RUN)
            for job, new in changes
            if job not in measured or _changed(job, new.text)[1] & measured[job][0]
        ]

    def _failing(self, changes: list[Change]) -> Rejections:
        return sift(changes, lambda batch: self._passes(dict(batch), []))[1]

    def objections(self, changes: list[Change]) -> Rejections:
        rejected: Rejections = []
        # The comparison names the culprits in one run, and tells the model more than a failure.
        for check in (self._unlike, self._failing, self._uncovered):
            rejected += check(changes)
            refused = {job for (job, _), _ in rejected}
            changes = [change for change in changes if change[0] not in refused]
        return rejected
