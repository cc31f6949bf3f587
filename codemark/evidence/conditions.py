"""What a p-value takes on trust, in the words of every report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from codemark.evidence.tags import Fixed

UNPICKED = "It holds only if the files were not chosen by their scores."
OLDER_KEY = (
    "It counts only if the key is older than the suspect code itself, not just older than the "
    "owner's first sight of it: public code can be searched for a key that fits."
)
OLDER_REGISTRY = (
    "The part that rests on the registry counts only if that, too, is older than the suspect code."
)
ACCEPTED = "Copies in the baseline were left out, which must not have been done for their scores."


def of_tags(keyring: Iterable[Mapping[str, int]]) -> list[str]:
    fixed = dict.fromkeys(t for tags in keyring for t, k in tags.items() if isinstance(k, Fixed))
    return [
        f"It rests on the user's word that the tag “{tag}”, which is in no ledger, "
        "was fixed before the suspect was examined."
        for tag in fixed
    ]
