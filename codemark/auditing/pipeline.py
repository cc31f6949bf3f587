"""One run of `codemark audit-model`: ask about each opening, read the answers, weigh them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path

from codemark.auditing.answers import Answer, Suspect
from codemark.auditing.openings import Opening
from codemark.auditing.reading import carriers_in
from codemark.auditing.results import AnsweredFunction, AuditResult
from codemark.auditing.selection import Selection
from codemark.auditing.transcript import Transcript
from codemark.auditing.weighing import Keyring, strongest
from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.evidence.verdicts import DEFAULT_ALPHA, SUGGESTIVE, ChannelEvidence, verdict
from codemark.scheme.space import SCHEME
from codemark.scheme.table import Channel

INTERRUPTED = "interrupted"


@dataclass(frozen=True)
class Request:
    selection: Selection
    keyring: Keyring
    queries: int
    alpha: float = DEFAULT_ALPHA
    transcript: Path | None = None


@dataclass
class _Interview:
    answers: dict[str, Answer]
    """By prompt."""
    reused: int
    stopped: str | None = None


def _interview(
    openings: list[Opening], request: Request, suspect: Suspect, progress: Progress
) -> _Interview:
    """The evidence is not looked at meanwhile: stopping when it is good would make p false."""
    transcript = Transcript(request.transcript, suspect.identity) if request.transcript else None
    earlier = transcript.answers if transcript else {}
    answers = {o.prompt: earlier[o.prompt] for o in openings if o.prompt in earlier}
    interview = _Interview(answers, reused=len(answers))
    pending = [opening for opening in openings if opening.prompt not in answers]
    progress.stage("Asking the model", len(pending))
    try:
        for opening, answer in suspect.answers(pending, request.queries - interview.reused):
            answers[opening.prompt] = answer
            if transcript:
                transcript.add(opening.prompt, answer)
            progress.advance()
    except CodemarkError as error:
        interview.stopped = str(error)
    except OSError as error:
        interview.stopped = f"cannot write {request.transcript} ({error.strerror}); name another"
    except KeyboardInterrupt:
        if not answers:
            raise
        interview.stopped = INTERRUPTED
    return interview


def run(request: Request, suspect: Suspect, progress: Progress) -> AuditResult:
    """If the model stops answering midway, the result is that of the answers so far."""
    openings = request.selection.openings[: request.queries]
    interview = _interview(openings, request, suspect, progress)
    asked = ((opening, interview.answers.get(opening.prompt)) for opening in openings)
    answered = [(o, answer) for o, answer in asked if answer and answer.text is not None]
    if not answered:
        raise CodemarkError(
            interview.stopped
            or f"no answer yet (queries: {suspect.queries}); check --endpoint, or raise --queries"
        )

    progress.stage("Weighing the evidence")
    best = strongest([carriers_in(*pair) for pair in answered], request.keyring, request.alpha)
    finding = best.trace.finding
    found = verdict(best.log10_p, finding.tally, request.alpha)
    is_lead = found == "marked" or best.log10_p <= SUGGESTIVE
    keys = math.log10(len(request.keyring))
    tags = tuple(replace(tag, log10_p=round(tag.log10_p + keys, 3)) for tag in best.trace.tags)
    endpoint = suspect.identity.get("endpoint")
    return AuditResult(
        scheme=SCHEME,
        key_fingerprint=(best.key if is_lead else next(iter(request.keyring))).fingerprint,
        verdict="inconclusive" if interview.stopped and found != "marked" else found,
        log10_p=round(best.log10_p, 3),
        alpha=request.alpha,
        tag=next((tag.tag for tag in tags if tag.frequency == best.trace.frequency), None),
        tags=tags,
        model=str(suspect.identity["model"]),
        endpoint=str(endpoint) if endpoint else None,
        prompts=len(openings),
        queries=suspect.queries,
        reused=interview.reused,
        stopped=interview.stopped,
        functions=tuple(
            AnsweredFunction(
                opening.path,
                opening.name,
                evidence.tally.counts[Channel.NAMES] + evidence.tally.counts[Channel.FORMS],
                round(best.paid(evidence.log10_p), 3),
            )
            for (opening, _), evidence in zip(answered, finding.files, strict=True)
        ),
        skipped=tuple(request.selection.skipped),
        channels=tuple(
            ChannelEvidence(
                c.name.lower(), finding.tally.counts[c], round(finding.tally.log10_p(c), 3)
            )
            for c in Channel
        ),
    )
