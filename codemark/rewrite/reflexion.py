"""The Reflexion loop: sample, check, and give each unit's failure back to the model."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from codemark.carriers.sites import Unsafe
from codemark.gate.gate import Gate
from codemark.guided.marker import Proposal
from codemark.languages.dialect import dialect_for
from codemark.languages.layout import long_lines
from codemark.marking.jobs import UnitJob
from codemark.progress import Progress
from codemark.rewrite.departures import departure_weight
from codemark.rewrite.drafts import Draft, Unusable
from codemark.rewrite.processor import text_score
from codemark.rewrite.trials import Trials
from codemark.rewrite.vetting import likeness, vet
from codemark.rewrite.writer import Brief, Writer

_TESTED_PER_ROUND = 3
_LIKENESS_WEIGHT = 3.0
_FEEDBACK_LINES = 6
_TELLING = re.compile(r"^E |^>|Error|error|assert|[Ee]xpected|FAIL")


@dataclass(eq=False)
class _Case:
    job: UnitJob
    draft: Draft
    tried: set[bytes] = field(default_factory=set)
    queue: list[tuple[bytes, str]] = field(default_factory=list)
    """Vetted rewrites with their replies, the best first."""
    failure: tuple[int, str, str] | None = None
    """The most instructive failure: how far it got, the reply, and the problem."""


def _feedback(problem: str) -> str:
    """The lines of a test run that say what went wrong."""
    summary, *output = problem.splitlines()
    telling = list(dict.fromkeys(line.strip()[:160] for line in output if _TELLING.search(line)))
    return "\n".join(telling[-_FEEDBACK_LINES:] or [summary])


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

    def _fail(self, case: _Case, stage: int, reply: str, problem: str) -> None:
        self._note(case.job, problem, reply)
        if stage and (case.failure is None or stage > case.failure[0]):
            case.failure = stage, reply.partition("```")[0].rstrip(), problem

    def _brief(self, case: _Case) -> Brief:
        draft = case.draft
        values = {"language": draft.dialect.fence, "source": draft.source, "head": draft.head}
        prompt = "refactor"
        if case.failure:
            stage, attempt, problem = case.failure
            prompt = "fix-behaviour" if stage == 2 else "fix-syntax"
            values |= {"attempt": attempt, "problem": _feedback(problem)}
        scanner = case.job.file.language.language.scanner
        examples = f"examples-{draft.dialect.fence}"
        return Brief(prompt, examples, values, scanner, draft.is_complete, departure_weight)

    def _merit(self, case: _Case, text: bytes) -> float:
        """Evidence and likeness. Raises Unusable for a rewrite that is not worth a test run."""
        job, original = case.job, case.draft.text
        scanner = job.file.language.language.scanner
        if case.draft.dialect.parse(text).has_error:
            source = job.file.source({job: Proposal(text)})
            error = job.file.language.syntax_error(source, job.file.path)
            raise Unusable(f"it does not parse: {error or 'invalid syntax'}")
        vet(original, text, case.draft.dialect, scanner)
        if self._trials and self._trials.touches_untested(job, text):
            raise Unusable("it changes a line or branch that no test runs")
        if long_lines(text, job.file.style.line_length) > long_lines(
            original, job.file.style.line_length
        ):
            raise Unusable("it makes a line too long")
        (old, _), (new, count) = (
            text_score(t, scanner, self._writer.signal) for t in (original, text)
        )
        if new <= old:
            raise Unusable("it carries no more of the mark than the original")
        return new / math.sqrt(max(count, 1) / 2) + _LIKENESS_WEIGHT * likeness(
            original, text, scanner
        )

    def _propose(self, case: _Case) -> None:
        replies = self._writer.write(self._brief(case), self._round)
        case.failure = None
        merits = {}
        for reply in replies:
            try:
                if (text := case.draft.unit_text(reply)) not in case.tried:
                    case.tried.add(text)
                    merits[text, reply] = self._merit(case, text)
            except Unusable as refusal:
                mistake = not str(refusal).startswith(("it carries", "it changes nothing"))
                self._fail(case, int(mistake), reply, str(refusal))
        case.queue = sorted(merits, key=lambda entry: -merits[entry])

    def _try_the_best(self, cases: list[_Case]) -> None:
        """One batch: each unit's best rewrite that the real parser and the interface admit."""
        batch: dict[UnitJob, tuple[_Case, Proposal, str]] = {}
        for case in cases:
            while case.queue and case.job not in batch:
                text, reply = case.queue.pop(0)
                change = case.job, Proposal(text, rewritten=True)
                # `vet` has allowed the harmless builtins among the globals, and no others.
                if problem := self._gate.static_problem(case.job.file, [change], ["global names"]):
                    self._fail(case, 1, reply, problem)
                else:
                    batch[case.job] = case, change[1], reply
        changes = [(job, proposal) for job, (_, proposal, _) in batch.items()]
        rejected = self._trials.run(changes) if self._trials else []
        for (job, _), problem in rejected:
            case, _, reply = batch.pop(job)
            self._fail(case, 1 if problem.startswith("the tests do not run") else 2, reply, problem)
        for job, (case, proposal, reply) in batch.items():
            job.accepted, case.queue = proposal, []
            verdict = "the tests run all of it, and pass" if self._trials else "untested"
            self._note(job, verdict, reply, kept=True)

    def _cases(self, jobs: Sequence[UnitJob]) -> list[_Case]:
        cases = []
        for job in jobs:
            language = job.file.language.language
            dialect = dialect_for(language.name, job.file.path)
            try:
                cases.append(_Case(job, Draft(job.unit, job.original, dialect, language.scanner)))
            except Unsafe:
                self._note(job, "its layout leaves no body to rewrite")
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
            self._progress.stage(
                f"Reflexion {self._round}" if self._round else "Rewriting", len(cases)
            )
            for case in cases:
                self._propose(case)
                self._progress.advance()
            self._progress.stage("Testing the rewrites")
            for _ in range(_TESTED_PER_ROUND):
                self._try_the_best(cases)
            cases = [case for case in cases if not case.job.accepted.rewritten]
