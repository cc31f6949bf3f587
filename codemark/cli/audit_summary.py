"""What `audit-model` prints. No text of a model's is in it."""

from __future__ import annotations

import math
import textwrap

from codemark.auditing.results import AuditResult, Plan
from codemark.base.phrases import counted, inert, p_value
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.project.discovery import LEFT_OUT_BY_DEFAULT, SkippedFile
from codemark.reports.colours import paint
from codemark.reports.wording import tag_sentence

_HEADLINES = {
    "marked": ("Mark found in the model's answers", "green"),
    "inconclusive": ("Inconclusive", "yellow"),
    "not_marked": ("No mark found in the model's answers", "bold"),
}
_MOST_LISTED = 5
_NOTEWORTHY = -1.0


def _meaning(result: AuditResult) -> str:
    if result.verdict == "marked":
        return (
            "No prompt depended on the key, so the model has had your marked code: in training, "
            "from another model, or through a search of its own. This counts only if the key is "
            "older than the model itself, not just older than your first use of it, which only an "
            "independent timestamp proves to others."
        )
    if result.log10_p <= SUGGESTIVE:
        return (
            f"That is suggestive, but short of the threshold, {p_value(math.log10(result.alpha))}."
        )
    if result.stopped:
        return "The answers so far show no mark."
    if result.verdict == "inconclusive":
        return "They hold too little code to tell. Raise --queries or --max-tokens."
    return (
        "They match this key no better than chance allows. That does not clear the model: "
        "one that saw your code only a few times may not remember it."
    )


def _skipped(files: tuple[SkippedFile, ...]) -> list[str]:
    unusual = [file for file in files if file.reason not in LEFT_OUT_BY_DEFAULT]
    lines = [inert(f"  {file.path}: {file.reason}") for file in unusual[:_MOST_LISTED]]
    lines += ["  … --json lists them all"] * (len(unusual) > _MOST_LISTED)
    return ["", f"Skipped {counted(len(unusual), 'file')}:", *lines] if unusual else []


def summary(result: AuditResult, *, resumable: bool) -> str:
    headline = paint(*_HEADLINES[result.verdict])
    lines = [f"{headline}: p = {p_value(result.log10_p)}, key {result.key_fingerprint[:16]}"]
    carriers = sum(c.carriers for c in result.channels if c.channel in ("names", "forms"))
    prompts = counted(result.prompts, "prompt")
    sentences = [
        f"{result.model} answered {len(result.functions):,} of {prompts}.",
        f"Queries sent: {result.queries:,}.",
        *[f"Taken from the transcript: {result.reused:,}."] * bool(result.reused),
        f"The answers hold {counted(carriers, 'distinct carrier')} in names and forms.",
        _meaning(result),
    ]
    if result.stopped:
        cure = "Repeat the command to go on" if resumable else "With --transcript it could resume"
        sentences.append(f"The audit stopped early. {cure}.")
    lines += textwrap.wrap(inert(" ".join(sentences)), 96, break_long_words=False)
    if result.verdict == "marked":
        lines += [inert(tag_sentence(tag)) for tag in result.tags if tag.tag is not None]
        ranked = sorted(result.functions, key=lambda function: function.log10_p)[:_MOST_LISTED]
        if best := [function for function in ranked if function.log10_p <= _NOTEWORTHY]:
            lines += ["", "The strongest answers, each by itself:"]
            lines += [inert(f"  {f.path}  {f.name}  p = {p_value(f.log10_p)}") for f in best]
    return "\n".join(lines + _skipped(result.skipped))


def listing(plan: Plan) -> str:
    lines = []
    for number, prompt in enumerate(plan.prompts, 1):
        lines.append(paint(inert(f"{number}. {prompt.path}  {prompt.name}"), "bold"))
        lines += [*map(inert, prompt.prompt.split("\n")), ""]
    lines.append(f"Would send {counted(len(plan.prompts), 'prompt')}.")
    return "\n".join(lines + _skipped(plan.skipped))
