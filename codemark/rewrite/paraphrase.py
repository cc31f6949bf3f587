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
from codemark.rewrite.sentences import Sentence, sentences
from codemark.rewrite.writer import Brief, Writer

_FEWEST_WORDS = 6


def _departure_weight(before: str, after: str, new: str) -> float:
    """What comes before the departure is unmarked, so it should come early."""
    begins_word = re.match(r" [A-Za-z]" if before else r"[A-Z]", new)
    return math.exp(-len(before) / 60) if begins_word and not after.startswith(new) else 0.0


def _wrapped_like(original: str, reply: str) -> bytes:
    lines = original.splitlines()
    width = max(map(len, lines)) if len(lines) > 1 else len(reply) + 1
    wrapped = textwrap.wrap(reply, width, break_long_words=False, break_on_hyphens=False)
    return ("\n".join(wrapped) + "\n").encode()


def _reworded(
    job: UnitJob, context: str, sentence: Sentence, writer: Writer, judge: Similarity
) -> str:
    """The faithful version that carries most of the mark after `context`: maybe the original."""
    scanner, config = job.file.language.language.scanner, writer.config

    def score(text: str) -> float:
        return text_score((context + text).encode(), scanner, writer.signal)[0]

    def departure_weight(before: str, after: str, new: str) -> float:
        weight = _departure_weight(before, after, new)
        return weight if weight and sentence.permits(before + new, False) else 0.0

    earlier: list[str] = []
    for number in range(min(config.rounds, 1) + 1):
        brief = Brief(
            "paraphrase",
            "",
            {"source": sentence.text, "head": ""},
            scanner,
            lambda reply: "\n" in reply,
            departure_weight,
            temperature=0.7,
            fidelity=1.0,
            context=context,
            earlier=tuple(earlier),
            permits=sentence.permits,
        )
        replies = [reply.strip() for reply in writer.write(brief, number)]
        earlier += replies
        for reply in sorted(replies, key=score, reverse=True):
            if score(reply) <= score(sentence.text):
                kept, reason = False, "it carries no more of the mark than the original"
            else:
                similarity = judge(sentence.text, reply)
                kept, reason = (
                    similarity >= config.similarity,
                    f"its similarity is {similarity:.2f}",
                )
            entry = {"path": str(job.file.path), "unit": job.unit.name, "round": number}
            writer.journal.note(**entry, kept=kept, reason=reason, attempt=reply)
            if kept:
                return reply
    return sentence.text


def paraphrase(jobs: Sequence[UnitJob], writer: Writer, gate: Gate, progress: Progress) -> None:
    """A sentence at a time: given more, a small model drifts, and one slip loses it all."""
    config = writer.config
    judge = Similarity(config.similarity_model, config.device)
    progress.stage("Rewording", len(jobs))
    changes = []
    for job in jobs:
        original = job.original.decode()
        source, text = " ".join(original.split()), ""
        for sentence in sentences(source):
            is_short = len(sentence.split()) < _FEWEST_WORDS
            text += (
                sentence if is_short else _reworded(job, text, Sentence(sentence), writer, judge)
            )
            text += " "
        if (text := text.rstrip()) != source and judge(source, text) >= config.similarity:
            changes.append((job, Proposal(_wrapped_like(original, text), rewritten=True)))
        progress.advance()
    for (job, _), problem in gate.admit(changes, progress.advance):
        job.left_alone = problem.partition("\n")[0]
