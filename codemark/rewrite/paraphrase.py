"""The paper's article watermarking: reword each paragraph, and keep it if it means the same."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence

from codemark.base.progress import Progress
from codemark.gate.gate import Gate
from codemark.gate.jobs import Proposal, UnitJob
from codemark.models.entailment import Entailment
from codemark.models.similarity import Similarity
from codemark.project.config import Config
from codemark.rewrite.processor import text_score
from codemark.rewrite.sentences import Sentence, sentences
from codemark.rewrite.writer import Brief, Writer

_FEWEST_WORDS = 6
_MORE_THAN_FOR_CODE = 2
"""A sentence is short and needs no test run, and the best of more samples holds more evidence."""


def _departure_weight(before: str, after: str, new: str) -> float:
    """What comes before the departure is unmarked, so it should come early."""
    begins_word = re.match(r" [A-Za-z]" if before else r"[A-Z]", new)
    return math.exp(-len(before) / 60) if begins_word and not after.startswith(new) else 0.0


def _wrapped_like(original: str, reply: str) -> bytes:
    lines = original.splitlines()
    width = max(map(len, lines)) if len(lines) > 1 else len(reply) + 1
    wrapped = textwrap.wrap(reply, width, break_long_words=False, break_on_hyphens=False)
    return ("\n".join(wrapped) + "\n").encode()


class _Judge:
    def __init__(self, config: Config) -> None:
        self.similarity = Similarity(config.similarity_model, config.device)
        self._entailment = Entailment(config.entailment_model, config.device)
        self._least = config.similarity

    def verdict(self, original: str, reply: str) -> tuple[bool, str]:
        """Whether a reworded sentence may be kept, and why."""
        similarity = self.similarity(original, reply)
        if similarity >= self._least and not self._entailment.is_mutual(original, reply):
            return False, "it may say more or less than the original"
        return similarity >= self._least, f"its similarity is {similarity:.2f}"


def _reworded(job: UnitJob, context: str, sentence: Sentence, writer: Writer, judge: _Judge) -> str:
    """The faithful version that carries most of the mark after `context`: maybe the original."""
    scanner, config = job.file.language.reader.scanner, writer.config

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
            kappa_per_strength=1.25,
            context=context,
            earlier=tuple(earlier),
            permits=sentence.permits,
            count=_MORE_THAN_FOR_CODE * config.candidates,
        )
        replies = [reply.strip() for reply in writer.write(brief, number)]
        earlier += replies
        for reply in sorted(dict.fromkeys(replies), key=score, reverse=True):
            if score(reply) <= score(sentence.text):
                kept, reason = False, "it carries no more of the mark than the original"
            else:
                kept, reason = judge.verdict(sentence.text, reply)
            entry = {"path": str(job.file.path), "unit": job.unit.name, "round": number}
            writer.journal.note(**entry, kept=kept, reason=reason, attempt=reply)
            if kept:
                return reply
    return sentence.text


def paraphrase(jobs: Sequence[UnitJob], writer: Writer, gate: Gate, progress: Progress) -> None:
    """A sentence at a time: given more, a small model drifts, and one slip loses it all."""
    config = writer.config
    judge = _Judge(config)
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
        text = text.rstrip()
        if text != source and judge.similarity(source, text) >= config.similarity:
            changes.append((job, Proposal(_wrapped_like(original, text), rewritten=True)))
        progress.advance()
    for (job, _), problem in gate.admit(changes, progress.advance):
        job.left_alone = problem.partition("\n")[0]
