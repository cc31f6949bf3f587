"""What to ask the model about one function, round by round."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from codemark.rewrite.departures import departure_weight
from codemark.rewrite.drafts import Draft
from codemark.rewrite.excerpts import excerpts
from codemark.rewrite.precedents import Lead, Precedents
from codemark.rewrite.processor import text_score
from codemark.rewrite.writer import Brief, Writer

_SAMPLES_OF_AN_EXCERPT = 3
_FEEDBACK_LINES = 6
_TELLING = re.compile(r"^E |^>|Error|error|assert|[Ee]xpected|FAIL")


@dataclass(frozen=True)
class Attempt:
    function: str
    """The whole function, as the model would have it."""
    reply: str
    lead: Lead | None = None
    """Set if the reply is to an excerpt."""


@dataclass(frozen=True)
class Failure:
    attempt: Attempt
    problem: str
    ran: bool
    """Whether it got as far as failing a test."""


def _feedback(failure: Failure) -> dict[str, str]:
    """The attempt, and the lines of a test run that say what went wrong."""
    summary, *output = failure.problem.splitlines()
    telling = list(dict.fromkeys(line.strip()[:160] for line in output if _TELLING.search(line)))
    return {
        "attempt": failure.attempt.reply.partition("```")[0].rstrip(),
        "problem": "\n".join(telling[-_FEEDBACK_LINES:] or [summary]),
    }


class Requests:
    def __init__(self, draft: Draft, precedents: Precedents, writer: Writer) -> None:
        self._draft = draft
        self._writer = writer
        self._scanner = precedents.wording.scanner
        self._earlier: list[str] = []
        found = excerpts(draft.source, draft.head.count("\n") + 1, self._scanner)
        self._taken = set(precedents.wording.words(draft.source))
        self.leads = [
            lead for lead in precedents.leads(found) if not lead.imitation.new_names & self._taken
        ]
        """Those not yet followed."""

    def _whole(self, number: int, failure: Failure | None) -> Iterator[Attempt]:
        draft, fence = self._draft, self._draft.dialect.fence
        prompt, values = "refactor", {"language": fence, "source": draft.source, "head": draft.head}
        earlier = self._earlier
        if failure:
            prompt = "fix-behaviour" if failure.ran else "fix-syntax"
            values |= _feedback(failure)
            # A repair begins as the attempt did.
            earlier = [reply for reply in earlier if reply != failure.attempt.reply]
        examples = self._writer.prompts.template(f"examples-{fence}")
        brief = Brief(
            prompt,
            examples,
            values,
            self._scanner,
            draft.is_complete,
            departure_weight,
            earlier=tuple(earlier),
        )
        replies = self._writer.write(brief, number)
        self._earlier += replies
        return (Attempt(reply, reply) for reply in replies)

    def _excerpt(self, number: int, lead: Lead, failure: Failure | None) -> Iterator[Attempt]:
        source, excerpt, imitation = self._draft.source, lead.excerpt, lead.imitation
        values = {"language": self._draft.dialect.fence, "source": excerpt.text, "head": ""}
        brief = Brief(
            "fix-excerpt" if failure else "refactor-excerpt",
            lead.shown,
            values | (_feedback(failure) if failure else {}),
            self._scanner,
            imitation.is_complete,
            imitation.departure_weight,
            temperature=0.3,
            fidelity=imitation.fidelity,
            context="".join(source.splitlines(keepends=True)[: excerpt.start]),
            permits=imitation.permits,
            vocabulary=imitation.vocabulary,
            count=min(_SAMPLES_OF_AN_EXCERPT, self._writer.config.candidates),
        )

        def score(function: str) -> float:
            return text_score(function.encode(), self._scanner, self._writer.signal)[0]

        for reply in self._writer.write(brief, number):
            functions = (excerpt.replaced(source, s) for s in lead.spellings(reply, self._taken))
            yield Attempt(max(functions, key=score), reply, lead)

    def fresh(self, number: int) -> Iterator[Attempt]:
        """Rewrites of the next few excerpts."""
        count = self._writer.config.candidates
        leads, self.leads = self.leads[:count], self.leads[count:]
        for lead in leads:
            yield from self._excerpt(number, lead, None)

    def again(self, number: int, failure: Failure | None) -> Iterator[Attempt]:
        """Rewrites of what failed, or else of the whole function."""
        if failure and failure.attempt.lead:
            return self._excerpt(number, failure.attempt.lead, failure)
        return self._whole(number, failure)
