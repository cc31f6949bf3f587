"""The paper's article watermarking: reword each paragraph, and keep it if it means the same."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence

from codemark.gate.gate import Gate
from codemark.guided.marker import Proposal
from codemark.marking.jobs import UnitJob
from codemark.models.similarity import Similarity
from codemark.progress import Progress
from codemark.rewrite.processor import text_score
from codemark.rewrite.writer import Brief, Writer

_LENGTH_RATIO = 1.35
_NEGATIONS = re.compile(r"\b(?:not|no|never|none|nor|cannot|without)\b|n['’]t\b", re.IGNORECASE)


def _departure_weight(before: str, after: str, new: str) -> float:
    """What comes before the departure is unmarked, so it should come early."""
    return math.exp(-len(before) / 30) if re.match(r" ?[A-Za-z]", new) else 0.0


def _wrapped_like(original: str, reply: str) -> bytes:
    lines = original.splitlines()
    width = max(map(len, lines)) if len(lines) > 1 else len(reply) + 1
    wrapped = textwrap.wrap(reply, width, break_long_words=False, break_on_hyphens=False)
    return ("\n".join(wrapped) + "\n").encode()


def _objection(source: str, reply: str, similarity: float, least: float) -> str | None:
    if not 1 / _LENGTH_RATIO <= len(reply) / len(source) <= _LENGTH_RATIO:
        return "its length is too different"
    if len(_NEGATIONS.findall(source)) != len(_NEGATIONS.findall(reply)):
        return "it adds or drops a negation"  # Embeddings hardly notice that.
    return f"its similarity is {similarity:.2f}" if similarity < least else None


def paraphrase(jobs: Sequence[UnitJob], writer: Writer, gate: Gate, progress: Progress) -> None:
    config = writer.config
    judge = Similarity(config.similarity_model, config.device)
    progress.stage("Rewording", len(jobs))
    changes = []
    for job in jobs:
        scanner, original = job.file.language.language.scanner, job.original.decode()
        source = " ".join(original.split())
        values = {"source": source, "head": ""}
        brief = Brief(
            "paraphrase", "", values, scanner, lambda r: "\n" in r, _departure_weight, 0.9, 0.0
        )
        best, chosen = text_score(job.original, scanner, writer.signal)[0], None
        for number in range(config.rounds + 1):
            replies = [reply.strip().partition("\n")[0] for reply in writer.write(brief, number)]
            scores = {
                reply: text_score(reply.encode(), scanner, writer.signal)[0] for reply in replies
            }
            for reply in sorted(scores, key=lambda reply: -scores[reply]):
                change = job, Proposal(_wrapped_like(original, reply), rewritten=True)
                problem = (
                    "another version carries more of the mark" if scores[reply] <= best else None
                )
                problem = problem or gate.static_problem(job.file, [change])
                problem = problem or _objection(
                    source, reply, judge(source, reply), config.similarity
                )
                if problem is None:
                    best, chosen = scores[reply], change
                entry = {"path": str(job.file.path), "unit": job.unit.name, "round": number}
                reason = problem or "it is similar enough"
                writer.journal.note(**entry, kept=problem is None, reason=reason, attempt=reply)
            if chosen:
                changes.append(chosen)
                break
        progress.advance()
    for (job, _), problem in gate.admit(changes, progress.advance):
        job.left_alone = problem.partition("\n")[0]
