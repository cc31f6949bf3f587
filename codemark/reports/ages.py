"""What the timestamps show, and what stands on the owner's word, in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from codemark.base.phrases import counted
from codemark.evidence import conditions
from codemark.registry.stamps.folder import Dated, Stamp, latest
from codemark.registry.stamps.manifests import UPGRADE

if TYPE_CHECKING:
    from codemark.verifying.pipeline import Examination
    from codemark.verifying.results import Copy, Timestamps, VerifyResult

_CHAINS = {
    "trusted": "and its chain leads to a certificate that you trust",
    "unchecked": "but its chain was not checked: give the authority's certificate with --trust",
    "untrusted": "but its chain leads to no certificate that you trust",
}
_MOST_DAMAGED = 3
_MOST_TAGS = 5


def _moment(time: str | None) -> str:
    return str(time).replace("T", " ").replace("Z", " UTC")


def when(date: Dated) -> str:
    return _moment(date.time) + " (unconfirmed)" * (not date.trusted)


def stamp_sentence(stamp: Stamp) -> str:
    if stamp.status == "damaged":
        ignored = f"The stamp file {stamp.file} was ignored: {stamp.problem}."
        if str(stamp.problem).endswith(UPGRADE):
            return ignored
        return f"{ignored} Restore it from git, or delete it and run `codemark stamp`."
    return (
        f"{_moment(stamp.time)}, by {stamp.authority}: the signature holds, "
        f"{_CHAINS[stamp.status]}."
    )


def damage(timestamps: Timestamps) -> list[str]:
    damaged = [stamp_sentence(stamp) for stamp in timestamps.stamps if stamp.status == "damaged"]
    more = len(damaged) - _MOST_DAMAGED
    return damaged[:_MOST_DAMAGED] + [f"{more:,} more were ignored."] * (more > 0)


def _of_key(examination: Examination) -> str:
    result = examination.result
    if date := result.timestamps.key:
        return f"The key's fingerprint was timestamped on {when(date)}."
    if recorded := examination.owner.provenance(result.key_fingerprint):
        return (
            f"The key's fingerprint was first committed in {recorded.commit[:12]}, dated "
            f"{recorded.date}. A git date is the owner's own word: only an independent timestamp "
            "proves it to others (codemark stamp)."
        )
    return "The key's age stands on the owner's word until it has a timestamp (codemark stamp)."


def _of_copies(copies: Sequence[Copy]) -> list[str]:
    dates = [copy.stamped for copy in copies if copy.stamped]
    rest, sentences = len(copies) - len(dates), []
    if date := latest(dates):
        which = f"{len(dates):,} of the {len(copies):,} copies" if rest else "every copy"
        sentences.append(f"The registry lines behind {which} were timestamped by {when(date)}.")
    if rest:
        which = f"the other {rest:,}" if dates else "the copy" if rest == 1 else "the copies"
        sentences.append(
            f"The registry lines behind {which} have no timestamp, so their age stands on the "
            "owner's word."
        )
    return sentences


def _caveats(timestamps: Timestamps, dates: list[Dated]) -> list[str]:
    sentences = []
    if not all(date.trusted for date in dates):
        is_unchecked = any(stamp.status == "unchecked" for stamp in timestamps.stamps)
        sentences.append(
            f"Unconfirmed means that the token's signature holds, "
            f"{_CHAINS['unchecked' if is_unchecked else 'untrusted']}. Anyone can sign such a "
            "token, so that date stands on the owner's word."
        )
    elif dates:
        sentences.append(f"Each token's signature holds, {_CHAINS['trusted']}.")
    if timestamps.removed_lines:
        sentences.append(
            f"The registry and the ledger now lack {counted(timestamps.removed_lines, 'line')} "
            "that had been stamped, and leaving lines out can flatter a result."
        )
    if dates:
        sentences.append(
            "No timestamp shows how old the suspect code is, or that the owner tried no other key."
        )
    return sentences


def sentences(examination: Examination) -> list[str]:
    """A key or a registry that was made after seeing the code proves nothing."""
    result = examination.result
    timestamps = result.timestamps
    said = [conditions.OLDER_KEY, *[conditions.OLDER_REGISTRY] * bool(result.copies)]
    said.append(_of_key(examination))
    for tag in timestamps.tags[:_MOST_TAGS]:
        said.append(
            f"The ledger's line for the tag “{tag.tag}” was timestamped on {when(tag.stamped)}."
            if tag.stamped
            else f"The tag “{tag.tag}” has no timestamp, so its age stands on the owner's word."
        )
    dates = dates_in(result)
    return said + _of_copies(result.copies) + _caveats(timestamps, list(filter(None, dates)))


def dates_in(result: VerifyResult) -> list[Dated | None]:
    """Of the key, each tag and each copy."""
    tags, copies = result.timestamps.tags, result.copies
    return [result.timestamps.key, *(t.stamped for t in tags), *(c.stamped for c in copies)]
