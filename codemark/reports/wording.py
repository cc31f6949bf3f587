"""The result in plain words, the same in every report."""

from __future__ import annotations

import math

from codemark.base.phrases import counted, p_value
from codemark.evidence import conditions
from codemark.evidence.tracing import TagEvidence
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifyResult

HEADLINES = {"marked": "Mark found", "inconclusive": "Inconclusive", "not_marked": "No mark found"}
CARRIER_WARNING = "Highlighted lines show a copier what to remove. Share them with care."
_MOST_TARGETS = 3
_BASES: dict[str | None, str] = {
    "fixed": " The user states that this tag was fixed beforehand.",
    "unlisted": " It is in no ledger, and a name can be found to fit any mark.",
}


def _odds(log10_p: float) -> str:
    """Rounded down, so that evidence is never overstated."""
    exponent = math.floor(-log10_p)
    return f"{math.floor(10**-log10_p):,}" if exponent < 7 else f"10^{exponent}"


def explanation(result: VerifyResult) -> str:
    files = counted(len(result.files), "file")
    chance = (
        f"Code written without this key would match it so well at most 1 time in "
        f"{_odds(result.log10_p)}, allowing for the whole search of {files}."
    )
    if result.verdict == "marked":
        named = sum(file.verdict == "marked" for file in result.files)
        where = f"{counted(named, 'file')} show{'s' * (named == 1)} it alone."
        return f"{chance} {where if named else 'It shows only when the files are pooled.'}"
    if not result.files:
        return "No file could be read."
    if result.log10_p <= SUGGESTIVE:
        return f"{chance} That is short of the threshold, {p_value(math.log10(result.alpha))}."
    if result.verdict == "inconclusive":
        return f"There is too little code in {files} to tell."
    return (
        f"The code in {files} matches this key no better than chance allows. "
        "A short or heavily rewritten copy can go unnoticed."
    )


def scope(result: VerifyResult) -> str:
    """What was searched, and on what condition the p-value holds."""
    names = [target.target for target in result.targets]
    more = len(names) - _MOST_TARGETS
    searched = ", ".join(names[:_MOST_TARGETS]) + f" and {more:,} more" * (more > 0)
    sentences = [f"The p-value is for a search of {searched}."]
    if result.picked_from:
        sentences.append(
            f"It pays for picking these from {result.picked_from:,} files and folders; "
            "a whole folder would pool at no such cost."
        )
    return " ".join(sentences + [c for c in result.conditions if c != conditions.OLDER_KEY])


def tag_sentence(tag: TagEvidence) -> str:
    if tag.tag is None:
        return f"Marked at frequency {tag.frequency}, which identifies no known tag."
    return f"Traced to the tag “{tag.tag}” (p = {p_value(tag.log10_p)}).{_BASES.get(tag.basis, '')}"


def tag_sentences(result: VerifyResult) -> list[str]:
    return [tag_sentence(tag) for tag in result.tags]


def provenance(examination: Examination) -> str:
    """How old the key is shown to be. One chosen after seeing the code proves nothing."""
    recorded = examination.owner.provenance(examination.result.key_fingerprint)
    if recorded is None:
        return (
            f"{conditions.OLDER_KEY} "
            "Only an independent timestamp of its fingerprint proves its age to others."
        )
    return (
        f"{conditions.OLDER_KEY} "
        f"The key's fingerprint was first committed in {recorded.commit[:12]}, dated "
        f"{recorded.date}. A git date is the owner's own word: only an independent timestamp "
        "proves it to others."
    )
