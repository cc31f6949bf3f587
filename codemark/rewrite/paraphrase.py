"""The paper's article watermarking: reword each paragraph, and keep it if it means the same."""

from __future__ import annotations

import textwrap
import threading
from collections.abc import Sequence
from itertools import islice

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.gate.gate import Gate
from codemark.gate.jobs import Proposal, UnitJob
from codemark.models.model import Refused
from codemark.project.config import Config
from codemark.rewrite.sampling import carriers_in, phi_sum
from codemark.rewrite.sentences import objection, sentences
from codemark.rewrite.writer import Brief, Writer

_FEWEST_WORDS = 6
_LEAST = 0.1
_TEMPERATURE = 0.5
"""Prose has no registry, so noise only costs evidence."""


def _wrapped_like(original: str, reply: str) -> bytes:
    lines = original.splitlines()
    width = max(map(len, lines)) if len(lines) > 1 else len(reply) + 1
    wrapped = textwrap.wrap(reply, width, break_long_words=False, break_on_hyphens=False)
    return ("\n".join(wrapped) + "\n").encode()


class _Judge:
    def __init__(self, config: Config) -> None:
        try:
            from codemark.models.entailment import Entailment
            from codemark.models.similarity import Similarity
        except ModuleNotFoundError as error:
            raise CodemarkError(
                f"prose is judged by local models, and {error.name} is missing; "
                "install codemark's `model` extra"
            ) from None
        self.similarity = Similarity(config.similarity_model, config.device)
        self._entailment = Entailment(config.entailment_model, config.device)
        self._least = config.similarity
        self._lock = threading.Lock()

    def verdict(self, original: str, reply: str) -> tuple[bool, str]:
        """Whether a reworded sentence may be kept, and why."""
        if problem := objection(original, reply):
            return False, problem
        with self._lock:
            similarity = self.similarity(original, reply)
            if similarity >= self._least and not self._entailment.is_mutual(original, reply):
                return False, "it may say more or less than the original"
        return similarity >= self._least, f"its similarity is {similarity:.2f}"


def _reworded(job: UnitJob, context: str, sentence: str, writer: Writer, judge: _Judge) -> str:
    """The faithful version that carries most of the mark after `context`: maybe the original."""

    def score(text: str) -> float:
        return phi_sum(carriers_in(context + text, job.file.language.reader.scanner), writer.signal)

    def is_complete(reply: str) -> bool:
        return "\n" in reply.lstrip()

    values = {"source": sentence, "head": ""}
    brief = Brief("paraphrase", values, context, is_complete, _LEAST, _TEMPERATURE, share=1.0)
    fresh = (reply.text for reply in writer.replies(job, brief))
    for number in range(min(writer.config.rounds, 1) + 1):
        drawn = islice(fresh, writer.config.candidates)
        replies = dict.fromkeys(reply.strip().partition("\n")[0].strip() for reply in drawn)
        for reply in sorted(replies, key=score, reverse=True):
            if score(reply) <= score(sentence):
                kept, reason = False, "it carries no more of the mark than the original"
            else:
                kept, reason = judge.verdict(sentence, reply)
            writer.note(job, number, reason, reply, kept)
            if kept:
                return reply
    return sentence


def paraphrase(jobs: Sequence[UnitJob], writer: Writer, gate: Gate, progress: Progress) -> None:
    """A sentence at a time, so that one slip does not lose a paragraph."""
    judge = _Judge(writer.config)
    texts: dict[UnitJob, str] = {}

    def reword(job: UnitJob) -> None:
        text = ""
        for sentence in sentences(" ".join(job.original.decode().split())):
            try:
                if len(sentence.split()) >= _FEWEST_WORDS:
                    sentence = _reworded(job, text, sentence, writer, judge)
            except Refused as refusal:
                writer.note(job, 0, f"the model refuses it: {refusal}", "")
            text += f"{sentence} "
        texts[job] = text.rstrip()

    progress.stage("Rewording", len(jobs))
    longest_first = sorted(jobs, key=lambda job: -len(job.original))
    writer.budget.share(reword, longest_first, writer.model.slots, lambda _: progress.advance())
    progress.stage("Checking the paragraphs")
    changes = []
    for job in jobs:
        original, text = job.original.decode(), texts[job]
        source = " ".join(original.split())
        if text != source and judge.similarity(source, text) >= writer.config.similarity:
            changes.append((job, Proposal(_wrapped_like(original, text), rewritten=True)))
    for (job, _), problem in gate.admit(changes, progress.advance):
        job.left_alone = problem.partition("\n")[0]
