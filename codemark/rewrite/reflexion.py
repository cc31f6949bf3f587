"""The paper's loop: refactor, then correct the syntax or align the behaviour of what failed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from codemark.base.progress import Progress
from codemark.gate.gate import Gate
from codemark.gate.jobs import Proposal, UnitJob
from codemark.languages.edits import Unsafe
from codemark.languages.layout import long_lines
from codemark.models.model import Refused
from codemark.registry import imprint
from codemark.registry.rewrites import draws_in, sample_of
from codemark.rewrite.drafts import Draft, Unusable
from codemark.rewrite.sampling import carriers_in, z_score
from codemark.rewrite.trials import NOT_RUN, Trials
from codemark.rewrite.vetting import UNCHANGED, vet
from codemark.rewrite.writer import Brief, Reply, Writer

_LEAST = 0.05
_TEMPERATURE = 0.9
"""Hotter samples hold more bits, but fewer pass, and the bits come from odd names and dead code."""
_SHARE_OF_STRENGTH = 0.25
_LEAST_IN_A_REPAIR = 0.15
_FEEDBACK_LINES = 6
_TELLING = re.compile(r"^E |^>|Error|error|assert|[Ee]xpected|FAIL")
_NO_EVIDENCE = "it carries none of the mark"
_VETTED = ("global names", "imports", "docstrings")
"""`vet` sees to these. The gate would refuse pure names, and any new inner function."""


class _Failure(NamedTuple):
    ran: bool
    """Whether it got as far as behaving differently."""
    number: int
    attempt: str
    problem: str


class _Candidate(NamedTuple):
    merit: float
    number: int
    attempt: str
    proposal: Proposal
    reply: Reply


@dataclass(eq=False)
class _Case:
    job: UnitJob
    draft: Draft
    fresh: Iterator[Reply]
    """Refactorings of the original."""
    replies: list[Reply] = field(default_factory=list)
    tried: set[bytes] = field(default_factory=set)
    queue: list[_Candidate] = field(default_factory=list)
    failures: list[_Failure] = field(default_factory=list)
    is_over: bool = False


def _feedback(failure: _Failure) -> dict[str, str]:
    """The attempt, and the lines of a test run that say what went wrong."""
    summary, *output = failure.problem.splitlines()
    telling = list(dict.fromkeys(line.strip()[:160] for line in output if _TELLING.search(line)))
    problem = "\n".join(telling[-_FEEDBACK_LINES:] or [summary])
    return {"attempt": failure.attempt, "problem": problem}


class Reflexion:
    def __init__(self, writer: Writer, gate: Gate, progress: Progress) -> None:
        self._writer = writer
        self._gate = gate
        self._progress = progress
        self._trials: Trials | None = None
        self._round = 0

    def _replies(self, job: UnitJob, draft: Draft, failure: _Failure | None) -> Iterator[Reply]:
        values = {"language": draft.dialect.fence, "source": draft.source, "head": draft.head}
        prompt, least = "refactor", _LEAST
        if failure:
            prompt = "fix-behaviour" if failure.ran else "fix-syntax"
            values, least = values | _feedback(failure), _LEAST_IN_A_REPAIR
        held = sorted(self._trials.untested[job] if self._trials else ())
        sampling = least, _TEMPERATURE, _SHARE_OF_STRENGTH, draft.costs(held), held
        brief = Brief(prompt, values, draft.lead, draft.is_complete, *sampling)
        yield from self._writer.replies(job, brief)

    def _write(self, case: _Case) -> None:
        """Half of a later round repairs the most instructive failure, and half starts afresh."""
        count = self._writer.config.candidates
        try:
            if case.failures:
                failure = min(case.failures, key=lambda f: (not f.ran, f.number))
                repairs = self._replies(case.job, case.draft, failure)
                case.replies += islice(repairs, (count + 1) // 2)
            case.replies += islice(case.fresh, count - len(case.replies))
        except Refused as refusal:
            self._writer.note(case.job, self._round, f"the model refuses it: {refusal}", "")
        case.failures, case.is_over = [], not case.replies

    def _fail(self, case: _Case, number: int, attempt: str, problem: str, ran: bool) -> None:
        self._writer.note(case.job, self._round, problem, attempt)
        if problem not in (UNCHANGED, _NO_EVIDENCE):
            case.failures.append(_Failure(ran, number, attempt, problem))

    def _merit(self, job: UnitJob, text: bytes, reply: Reply) -> float:
        """Raises Unusable for a rewrite that is not worth a test run."""
        language, writer = job.file.language, self._writer
        if problem := self._gate.static_problem(job.file, [(job, Proposal(text))], _VETTED):
            raise Unusable(problem)
        vet(job.original, text, language.dialect, language.reader.scanner)
        if self._trials and (line := self._trials.untested_line(job, text)):
            raise Unusable(f"it changes `{line}`, which must stay, as no test runs all of it")
        limit = job.file.style.line_length
        is_wider = long_lines(text, limit) > long_lines(job.original, limit)
        if is_wider and writer.config.line_length and not writer.config.format_command:
            raise Unusable(f"it makes a line longer than {limit} characters")
        draws = draws_in(imprint.of_text(text, language.reader)[0], reply.drawn.forks)
        if not any(draw.agrees for draw in draws):
            raise Unusable(_NO_EVIDENCE)
        informed = sample_of(reply.drawn, draws).log10_ratio
        blind = z_score(carriers_in(text.decode(), language.reader.scanner), writer.signal)
        return informed + blind - is_wider

    def _screen(self, case: _Case) -> None:
        for number, reply in enumerate(case.replies):
            attempt = reply.text.partition("```")[0].rstrip()
            try:
                attempt, text = case.draft.function_in(reply.text), case.draft.unit_text(reply.text)
                if text not in case.tried:
                    case.tried.add(text)
                    merit = self._merit(case.job, text, reply)
                    proposal = Proposal(text, rewritten=True)
                    case.queue.append(_Candidate(merit, number, attempt, proposal, reply))
            except Unusable as refusal:
                self._fail(case, number, attempt, str(refusal), ran=False)
        case.replies = []
        case.queue.sort(key=lambda candidate: candidate.merit)

    def _verdict(self, job: UnitJob) -> str:
        if self._trials is None:
            return "untested"
        count = self._trials.compared.get(job)
        compared = f"it agrees with the original on {count} inputs" if count else "not compared"
        return f"the tests pass, and run what changed; {compared}"

    def _try_the_best(self, cases: list[_Case]) -> None:
        """One batch, with one rewrite of each unit."""
        batch = {case: case.queue.pop() for case in cases}
        changes = [(case.job, candidate.proposal) for case, candidate in batch.items()]
        rejected = self._trials.objections(changes) if self._trials else []
        behaves = {job: problem != NOT_RUN for (job, _), problem in rejected}
        passing = [change for change in changes if change[0] not in behaves]
        rejected += self._gate.admit(passing, lambda: None, _VETTED) if passing else []
        problems = {job: problem for (job, _), problem in rejected}
        for case, (_, number, attempt, _, reply) in batch.items():
            if problem := problems.get(case.job):
                self._fail(case, number, attempt, problem, behaves.get(case.job, False))
            else:
                case.queue, case.is_over = [], True
                case.job.drawn, case.job.placed = reply.drawn, reply.carriers
                self._writer.note(case.job, self._round, self._verdict(case.job), attempt, True)

    def _cases(self, jobs: Sequence[UnitJob]) -> list[_Case]:
        """Those that can gain most come first, for when the time does not last."""
        cases = []
        for job in jobs:
            language = job.file.language
            try:
                draft = Draft(job.unit, job.original, language.dialect, language.reader.scanner)
                cases.append(_Case(job, draft, self._replies(job, draft, None)))
            except Unsafe:
                self._writer.note(job, 0, "its layout leaves no body to rewrite", "")
        if suite := self._gate.suite:
            self._progress.stage("Finding what the tests run")
            self._trials = Trials(self._gate, suite, {c.job: c.draft.dialect for c in cases})
            reached = self._trials.reached([case.job for case in cases])
            for case in cases:
                if case.job not in reached:
                    self._writer.note(case.job, 0, "no test runs it", "")
            cases = [case for case in cases if case.job in reached]
        return sorted(cases, key=self._gain, reverse=True)

    def _gain(self, case: _Case) -> float:
        """Evidence grows with the lines that may change, and each other line can spoil a sample."""
        share = self._trials.tested_share(case.job) if self._trials else 1.0
        return len(case.draft.body) * share**2

    def run(self, jobs: Sequence[UnitJob]) -> None:
        cases, writer, progress = self._cases(jobs), self._writer, self._progress
        for number in range(writer.config.rounds + 1):
            self._round = number
            if not (cases := [case for case in cases if not case.is_over]):
                break
            progress.stage(f"Reflexion {number}" if number else "Rewriting", len(cases))
            writer.budget.share(
                self._write, cases, writer.model.slots, lambda _: progress.advance()
            )
            progress.stage("Testing the rewrites")
            for case in cases:
                self._screen(case)
            while waiting := [case for case in cases if case.queue]:
                self._try_the_best(waiting)
