"""The result in plain words, the same in every report."""

from __future__ import annotations

import math

from codemark.base.phrases import counted, p_value
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifyResult

HEADLINES = {"marked": "Mark found", "inconclusive": "Inconclusive", "not_marked": "No mark found"}
CARRIER_WARNING = "Highlighted lines show a copier what to remove. Share them with care."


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


def tag_sentences(result: VerifyResult) -> list[str]:
    return [
        f"Traced to the tag “{tag.tag}” (p = {p_value(tag.log10_p)})."
        if tag.tag is not None
        else f"Marked at frequency {tag.frequency}, which identifies no known tag."
        for tag in result.tags
    ]


def provenance(examination: Examination) -> str:
    """How old the key is shown to be. One chosen after seeing the code proves nothing."""
    recorded = examination.owner.provenance(examination.result.key_fingerprint)
    if recorded is None:
        return (
            "This counts only if the key is older than the code examined, "
            "which only an independent timestamp of its fingerprint proves to others."
        )
    return (
        f"The key's fingerprint was first committed in {recorded.commit[:12]}, dated "
        f"{recorded.date}. A git date is the owner's own word: only an independent timestamp "
        "proves it to others."
    )
