"""The Reflexion loop: sample, check, and give each unit's failure back to the model."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from codemark.base.progress import Progress
from codemark.gate.gate import Gate
from codemark.gate.jobs import Proposal, UnitJob
from codemark.languages.edits import Unsafe
from codemark.languages.layout import long_lines
from codemark.rewrite.drafts import Draft, Unusable
from codemark.rewrite.patches import Patch, patched
from codemark.rewrite.precedents import Precedents
from codemark.rewrite.processor import text_score
from codemark.rewrite.requests import Attempt, Failure, Requests
from codemark.rewrite.trials import Trials
from codemark.rewrite.vetting import likeness, vet
from codemark.rewrite.wording import Wording
from codemark.rewrite.writer import Writer

_BATCHES_PER_ROUND = 4
_LIKENESS_WEIGHT = 3.0
_NO_MISTAKE = ("it carries", "it changes nothing", "it overlaps")


@dataclass(eq=False)
class _Case:
    job: UnitJob
    draft: Draft
    requests: Requests
    kept: list[Patch] = field(default_factory=list)
    tried: set[str] = field(default_factory=set)
    queue: list[tuple[Patch, Attempt]] = field(default_factory=list)
    """Vetted rewrites, the best first."""
    failure: Failure | None = None
    """The most instructive of this round."""

    def text_with(self, patch: Patch) -> bytes:
        if any(map(patch.overlaps, self.kept)):
            raise Unusable("it overlaps a rewrite that was kept")
        return self.draft.unit_text(patched(self.draft.source, [*self.kept, patch]))


class Reflexion:
    def __init__(self, writer: Writer, gate: Gate, progress: Progress) -> None:
        self._writer = writer
        self._gate = gate
        self._progress = progress
        self._trials: Trials | None = None
        self._round = 0

    def _note(self, job: UnitJob, reason: str, reply: str = "", *, kept: bool = False) -> None:
        self._writer.journal.note(
            path=str(job.file.path),
            unit=job.unit.name,
            round=self._round,
            kept=kept,
            reason=reason.partition("\n")[0],
            attempt=reply.partition("```")[0].rstrip(),
        )

    def _fail(self, case: _Case, attempt: Attempt, problem: str, *, ran: bool = False) -> None:
        self._note(case.job, problem, attempt.function)
        if not problem.startswith(_NO_MISTAKE) and (not case.failure or ran > case.failure.ran):
            case.failure = Failure(attempt, problem, ran)

    def _merit(self, case: _Case, text: bytes) -> float:
        """Evidence and likeness. Raises Unusable for a rewrite that is not worth a test run."""
        job, current = case.job, case.job.accepted.text
        scanner, limit = job.file.language.reader.scanner, job.file.style.line_length
        if case.draft.dialect.parse(text).has_error:
            source = job.file.source({job: Proposal(text)})
            error = job.file.language.syntax_error(source, job.file.path)
            raise Unusable(f"it does not parse: {error or 'invalid syntax'}")
        vet(current, text, case.draft.dialect, scanner)
        if self._trials and self._trials.touches_untested(job, text):
            raise Unusable("it changes a line or branch that no test runs")
        if long_lines(text, limit) > long_lines(current, limit):
            raise Unusable("it makes a line too long")
        (old, _), (new, count) = (
            text_score(t, scanner, self._writer.signal) for t in (current, text)
        )
        if new <= old:
            raise Unusable("it carries no more of the mark than the original")
        evidence = new / math.sqrt(max(count, 1) / 2)
        return evidence + _LIKENESS_WEIGHT * likeness(current, text, scanner)

    def _propose(self, case: _Case) -> None:
        attempts = list(case.requests.fresh(self._round))
        if not case.kept:
            attempts += case.requests.again(self._round, case.failure)
        case.failure = None
        merits = []
        for attempt in attempts:
            try:
                function = case.draft.function_in(attempt.function)
                patch = Patch.between(case.draft.source, function)
                if (spelling := re.sub(r"(?<=\S) +", "", function)) not in case.tried:
                    case.tried.add(spelling)
                    merits.append((self._merit(case, case.text_with(patch)), patch, attempt))
            except Unusable as refusal:
                self._fail(case, attempt, str(refusal))
        merits.sort(key=lambda entry: -entry[0])
        case.queue = [(patch, attempt) for _, patch, attempt in merits]

    def _next(self, case: _Case) -> tuple[Proposal, Patch, Attempt] | None:
        """The best rewrite left that fits those kept, the real parser and the interface."""
        while case.queue:
            patch, attempt = case.queue.pop(0)
            try:
                proposal = Proposal(case.text_with(patch), rewritten=True)
                if case.kept:
                    self._merit(case, proposal.text)
            except Unusable as refusal:
                self._fail(case, attempt, str(refusal))
                continue
            # `vet` has allowed the harmless builtins among the globals, and no others.
            change = case.job, proposal
            if problem := self._gate.static_problem(case.job.file, [change], ["global names"]):
                self._fail(case, attempt, problem)
            else:
                return proposal, patch, attempt
        return None

    def _try_the_best(self, cases: list[_Case]) -> None:
        """One batch, with one rewrite of each unit."""
        batch = {case: best for case in cases if (best := self._next(case))}
        changes = [(case.job, proposal) for case, (proposal, _, _) in batch.items()]
        rejected = self._trials.run(changes) if self._trials else []
        problems = {job: problem for (job, _), problem in rejected}
        for case, (proposal, patch, attempt) in batch.items():
            if problem := problems.get(case.job):
                self._fail(case, attempt, problem, ran=not problem.startswith("the tests do not"))
            else:
                case.job.accepted = proposal
                case.kept.append(patch)
                verdict = "the tests run all of it, and pass" if self._trials else "untested"
                self._note(case.job, verdict, attempt.function, kept=True)

    def _cases(self, jobs: Sequence[UnitJob]) -> list[_Case]:
        cases = []
        precedents: dict[str, Precedents] = {}
        for job in jobs:
            language = job.file.language.reader
            dialect = job.file.language.dialect
            try:
                draft = Draft(job.unit, job.original, dialect, language.scanner)
            except Unsafe:
                self._note(job, "its layout leaves no body to rewrite")
                continue
            if dialect.fence not in precedents:
                template = self._writer.prompts.template
                edits = (
                    template(f"edits-{dialect.fence}") or template("edits-braces") * dialect.braces
                )
                precedents[dialect.fence] = Precedents(
                    edits, Wording(language.scanner, dialect.harmless)
                )
            cases.append(
                _Case(job, draft, Requests(draft, precedents[dialect.fence], self._writer))
            )
        if suite := self._gate.suite:
            self._progress.stage("Finding what the tests run")
            self._trials = Trials(self._gate, suite, {c.job: c.draft.dialect for c in cases})
            reached = self._trials.reached([case.job for case in cases])
            for case in cases:
                if case.job not in reached:
                    self._note(case.job, "no test runs it")
            cases = [case for case in cases if case.job in reached]
        return cases

    def run(self, jobs: Sequence[UnitJob]) -> None:
        cases = self._cases(jobs)
        for number in range(self._writer.config.rounds + 1):
            self._round = number
            self._progress.stage(f"Reflexion {number}" if number else "Rewriting", len(cases))
            for case in cases:
                self._propose(case)
                self._progress.advance()
            self._progress.stage("Testing the rewrites")
            for _ in range(_BATCHES_PER_ROUND):
                self._try_the_best(cases)
            cases = [case for case in cases if not case.kept or case.requests.leads]
