"""Guided edits that would undo what the key chose in a rewrite."""

from __future__ import annotations

from collections.abc import Sequence

from codemark.gate.jobs import Proposal, UnitJob
from codemark.languages.edits import Edit, apply_edits
from codemark.scheme import ngrams


def _left(job: UnitJob, text: bytes) -> frozenset[int]:
    descriptions = job.file.language.reader.scanner.scan(text).descriptions
    digests = ngrams.ngram_digests(descriptions[ngrams.stream(descriptions)])
    return job.placed.intersection(digests.tolist())


def spares(job: UnitJob, text: bytes, edits: Sequence[Edit]) -> bool:
    return not job.placed or _left(job, text) <= _left(job, apply_edits(text, list(edits)))


def sparing(job: UnitJob, proposal: Proposal) -> Proposal:
    """The proposal without such steps."""
    if not job.placed or (placed := _left(job, job.base)) <= _left(job, proposal.text):
        return proposal
    kept = Proposal(job.base, rewritten=True)
    for step in proposal.steps:
        if placed <= _left(job, text := step.redo(kept.text)) and text != kept.text:
            kept = kept.after(text, [step])
    return kept
