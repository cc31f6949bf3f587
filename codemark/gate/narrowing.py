"""Narrow what a judge refuses down to the edits at fault, and keep the rest."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass

from codemark.gate.bisection import driven, sifting
from codemark.gate.jobs import Change, Proposal, Step, UnitJob

_GUESSES = 3
_NEAR = 2
"""How many lines from a finding an edit may be, and still be suspected of it."""

Trial = Mapping[UnitJob, Proposal]


@dataclass(frozen=True)
class Fault:
    reason: str
    kind: str = ""
    job: UnitJob | None = None
    line: int = 0
    """In the unit's text, from 0."""
    hints: tuple[tuple[UnitJob, int], ...] = ()
    """For a fault that has no place: the units and lines of a traceback."""


Judge = Callable[[Trial], list[Fault]]
_Blame = dict[Step | None, str]
"""The reason against each step. None stands for a proposal that has no steps."""


def _without(job: UnitJob, proposal: Proposal, steps: Iterable[Step | None]) -> Proposal:
    if not (unwanted := set(steps)):
        return proposal
    return job.accepted.then(step for step in proposal.steps if step not in unwanted)


def _authors(job: UnitJob, proposal: Proposal) -> list[set[Step]]:
    """For each line of the proposal, the steps that changed it, or removed a line beside it."""
    text = job.accepted.text
    authors: list[set[Step]] = [set() for _ in text.split(b"\n")]
    for step in proposal.steps:
        before, text = text, step.redo(text)
        matcher = difflib.SequenceMatcher(None, before.split(b"\n"), text.split(b"\n"), False)
        earlier, authors = authors, []
        for tag, start, stop, first, last in matcher.get_opcodes():
            if tag == "equal":
                authors += earlier[start:stop]
            elif first < last:
                authors += [{step}.union(*earlier[start:stop])] * (last - first)
            elif authors:
                authors[-1] = authors[-1] | {step}
    return authors


def _suspects(proposal: Proposal, authors: Sequence[set[Step]], line: int) -> list[Step]:
    """The steps near a line, the likeliest first. A rename is seldom at fault."""
    ranks = {}
    for step in proposal.steps:
        lines = [number for number, steps in enumerate(authors) if step in steps]
        if (distance := min((abs(n - line) for n in lines), default=_NEAR + 1)) <= _NEAR:
            ranks[step] = (distance, step.rule == "names", len(lines))
    return sorted(ranks, key=ranks.__getitem__)


def _search(
    job: UnitJob, proposal: Proposal, faults: list[Fault]
) -> Generator[Proposal, list[Fault], _Blame]:
    """Yields versions of one unit, and is sent the faults in each. Blames nothing if they stay."""
    if not proposal.steps:
        return {} if (yield job.accepted) else {None: faults[0].reason}
    blame: _Blame = {}
    cleared: set[tuple[Step, str]] = set()
    doubtful: list[Step] = []
    current = proposal
    for _ in range(_GUESSES):
        authors = _authors(job, current)
        guesses: dict[Step, Fault] = {}
        rivals: dict[Step, set[Step]] = {}
        for fault in faults:
            near = _suspects(current, authors, fault.line)
            if near := [step for step in near if (step, fault.kind) not in cleared]:
                guesses.setdefault(near[0], fault)
                rivals.setdefault(near[0], set()).update(near[1:])
        doubtful += [step for step in guesses if rivals[step] & guesses.keys()]
        if not guesses:
            break
        left = yield _without(job, current, guesses)
        gone = Counter(f.kind for f in faults) - Counter(f.kind for f in left)
        wrong = {(step, fault.kind) for step, fault in guesses.items() if not gone[fault.kind]}
        # Of several guesses at one kind of fault, some were right. Only bisection can tell which.
        guessed = Counter(fault.kind for fault in guesses.values())
        if any(0 < gone[kind] < count for kind, count in guessed.items()):
            break
        cleared |= wrong
        if right := {step: fault.reason for step, fault in guesses.items() if gone[fault.kind]}:
            blame.update(right.items())
            current = _without(job, current, right)
            faults = (yield current) if wrong else left
    if not faults:
        # A finding may have gone with another of the guesses, and not with its own.
        for step in dict.fromkeys(doubtful):
            if step in blame and not (yield _without(job, proposal, blame.keys() - {step})):
                del blame[step]
        return blame
    search = sifting([list(current.steps)], faults[0].reason)
    try:
        steps = next(search)
        while True:
            left = yield job.accepted.then(steps)
            steps = search.send(left[0].reason if left else None)
    except StopIteration as end:
        kept, rejected = end.value
    return blame if not kept and (yield job.accepted) else blame | dict(rejected)


class Docket:
    """The changes of one call to the gate, as they are whittled down."""

    def __init__(self, changes: Sequence[Change]) -> None:
        self.trial = dict(changes)
        self.rejected: list[tuple[Change, str]] = []
        self.drops = 0
        self._offered = dict(changes)

    def _drop(self, job: UnitJob, blame: _Blame) -> None:
        if not blame:
            return
        self.drops += 1
        for step, reason in blame.items():
            if step and (entry := (step.what, reason.partition("\n")[0])) not in job.dropped:
                job.dropped.append(entry)
        self.trial[job] = _without(job, self.trial[job], blame)
        if self.trial[job].text == job.accepted.text:
            del self.trial[job]
            self.rejected.append(((job, self._offered[job]), next(iter(blame.values()))))

    def _together(self, faults: Mapping[UnitJob, list[Fault]], judge: Judge) -> set[UnitJob]:
        """Search all these units in the same runs. Returns those whose faults are not their own."""
        searches = {job: _search(job, self.trial[job], own) for job, own in faults.items()}
        versions = {job: next(search) for job, search in searches.items()}
        innocent = set()
        while versions:
            found = judge(self.trial | versions)
            for job in list(versions):
                try:
                    versions[job] = searches[job].send([f for f in found if f.job is job])
                except StopIteration as end:
                    del versions[job]
                    self._drop(job, end.value)
                    innocent |= set() if end.value else {job}
        return innocent

    def bisect(
        self, fault: Fault, judge: Judge, confirmations: int = 0, among: Trial | None = None
    ) -> None:
        """Find the units at fault and then their steps, starting with those that it hints at."""

        def problem(trial: Trial) -> str | None:
            return next((found.reason for found in judge(trial)), None)

        trial = dict(self.trial if among is None else among)
        hinted = list(dict.fromkeys(job for job, _ in fault.hints if job in trial))
        batches = [[job for job in trial if job not in hinted], hinted]
        passed, failed = driven(
            sifting(batches, fault.reason), lambda jobs: problem({j: trial[j] for j in jobs})
        )
        sound = {job: trial[job] for job in passed}
        for job, _ in failed:
            lines = [line for other, line in fault.hints if other is job]
            self._drop(job, _bisect_steps((job, trial[job]), lines, sound, problem, confirmations))
            sound |= {job: self.trial[job]} if job in self.trial else {}

    def narrow(self, judge: Judge) -> None:
        """Drop edits until a judge that always gives the same answer finds no fault."""
        innocent: set[UnitJob] = set()
        while self.trial and (faults := judge(self.trial)):
            placed: dict[UnitJob, list[Fault]] = {}
            for fault in faults:
                if fault.job and fault.job in self.trial and fault.job not in innocent:
                    placed.setdefault(fault.job, []).append(fault)
            if placed:
                innocent |= self._together(placed, judge)
            else:
                self.bisect(faults[0], judge)


def _bisect_steps(
    change: Change,
    lines: Sequence[int],
    others: Trial,
    problem: Callable[[Trial], str | None],
    confirmations: int,
) -> _Blame:
    job, proposal = change
    if not (reason := problem({**others, job: proposal})):
        return {}
    if not proposal.steps:
        confirmed = all(problem({**others, job: proposal}) for _ in range(confirmations - 1))
        return {None: reason} if confirmed else {}
    authors = _authors(job, proposal) if lines else []
    hinted = {step for line in lines for step in _suspects(proposal, authors, line)}
    batches = [
        [step for step in proposal.steps if (step in hinted) == late] for late in (False, True)
    ]

    def with_only(steps: list[Step]) -> str | None:
        return problem({**others, job: _without(job, proposal, {*proposal.steps} - {*steps})})

    return dict(driven(sifting(batches, reason, confirmations), with_only)[1])
