"""The result in plain words, the same in every report."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from codemark.base.phrases import counted, p_value
from codemark.evidence import conditions
from codemark.evidence.tracing import TagEvidence
from codemark.evidence.verdicts import SUGGESTIVE
from codemark.verifying.results import Copy, VerifyResult

if TYPE_CHECKING:
    from codemark.verifying.informing import Weighed
    from codemark.verifying.pipeline import Examination

OUTCOMES = {
    "marked": "carries your mark",
    "unproven": "is a copy of your code, too short or too changed to show the mark",
    "unmarked": "is a copy of an unmarked version",
}
LOOKS_UNMARKED = (
    "A copy that someone else has marked over, or that has an unknown tag, also looks unmarked."
)
_OF_SEVERAL = {
    "marked": "carry your mark",
    "unproven": "are copies of your code, too short or too changed to show the mark",
    "unmarked": "are copies of an unmarked version",
}
_WITH_COPIES = {
    "inconclusive": "Copied code found, mark unproven",
    "not_marked": "Copied code found, but no mark",
}
_HEADLINES = {"marked": "Mark found", "inconclusive": "Inconclusive", "not_marked": "No mark found"}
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


def headline(result: VerifyResult, copies: Sequence[Weighed]) -> str:
    return (_HEADLINES | (_WITH_COPIES if copies else {}))[result.verdict]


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
    if result.verdict == "inconclusive" and result.copies:
        return f"Too few of the key's choices can be read in {files} to tell if the mark is there."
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
    of_age = (conditions.OLDER_KEY, conditions.OLDER_REGISTRY)
    return " ".join(sentences + [c for c in result.conditions if c not in of_age])


def tag_sentence(tag: TagEvidence) -> str:
    if tag.tag is None:
        return f"Marked at frequency {tag.frequency}, which identifies no known tag."
    return f"Traced to the tag “{tag.tag}” (p = {p_value(tag.log10_p)}).{_BASES.get(tag.basis, '')}"


def tag_sentences(result: VerifyResult) -> list[str]:
    return [tag_sentence(tag) for tag in result.tags]


def blind_sentences(examination: Examination) -> list[str]:
    """Without a registry, the one figure is the blind one."""
    blind = p_value(examination.result.blind_log10_p)
    said = f"That is with your registry. With the key alone, which needs no registry, p = {blind}."
    return [said] * bool(examination.indexes)


def copy_sentences(examination: Examination, copies: Sequence[Weighed]) -> list[str]:
    """How many copies had each outcome, and how many are not shown."""
    counts, said = Counter(one.copy.outcome for one in copies), []
    for outcome, count in counts.items():
        words = (OUTCOMES if count == 1 else _OF_SEVERAL)[outcome]
        said.append(f"{counted(count, 'passage')} {words}.")
    said += [LOOKS_UNMARKED] * ("unmarked" in counts)
    if own := len(examination.copies) - len(copies):
        said.append(
            f"Not listed as copies: {counted(own, 'unit')} in the registered files themselves."
        )
    if accepted := examination.result.accepted:
        said.append(f"Left out: {accepted:,} accepted cop{'y' if accepted == 1 else 'ies'}.")
    return said


def place(copy: Copy) -> str:
    return f"{copy.path}:{copy.start_line}-{copy.end_line}"


def likeness(one: Weighed) -> str:
    caveat = ", but so small that it counts only beside another copy"
    return f"{one.copy.similarity:.0%} alike" + caveat * (not one.located.stands_alone)


def origin(one: Weighed) -> str:
    copy = one.copy
    votes = (
        f"choices that agree: {copy.agree} of {copy.choices} (alone, p = {p_value(copy.log10_p)})"
    )
    return (
        f"{copy.unit} in {copy.source}, {likeness(one)}; "
        f"{votes if copy.choices else 'no choice of its own to count'}"
    )
