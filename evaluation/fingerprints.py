"""copydetect on the same copies, at its default settings. Unlike codemark it needs the original."""

from __future__ import annotations

import io
import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
from copydetect import CodeFingerprint, compare_files, defaults

from evaluation.measures import share
from evaluation.report import Row
from evaluation.texts import Texts

_UNRELATED_PAIRS = 1000


def _fingerprint(name: str, text: str) -> Any:
    window = defaults.GUARANTEE_THRESHOLD - defaults.NOISE_THRESHOLD + 1
    return CodeFingerprint(name, defaults.NOISE_THRESHOLD, window, fp=io.StringIO(text))


def _row(label: str, pairs: list[tuple[Any, Any]]) -> Row:
    # Its report lists a pair if either file is covered beyond the threshold.
    similar = np.array([max(compare_files(*pair)[1]) for pair in pairs])
    return {
        "Attack": label,
        "Median similarity": f"{np.median(similar):.2f}",
        "Flagged": share(similar > defaults.DISPLAY_THRESHOLD).percent(),
    }


def compared(originals: Texts, copies: Mapping[str, Texts]) -> list[Row]:
    """A row for each attack, and one for pairs of originals from different projects or tasks."""
    known = {name: _fingerprint(name, text) for name, text in originals.items()}
    rows = [
        _row(attack, [(known[name], _fingerprint(name, text)) for name, text in texts.items()])
        for attack, texts in copies.items()
    ]
    owners = [(PurePath(name).parts[0], fingerprint) for name, fingerprint in known.items()]
    pairs = [(a, b) for (one, a), (other, b) in itertools.combinations(owners, 2) if one != other]
    if pairs := random.sample(pairs, min(len(pairs), _UNRELATED_PAIRS)):
        rows.append(_row(f"{len(pairs)} unrelated pairs", pairs))
    return rows


def _is_flagged(one: Any, other: Any) -> bool:
    return bool(max(compare_files(one, other)[1]) > defaults.DISPLAY_THRESHOLD)


def flagged(name: str, originals: Sequence[str], copies: Sequence[str]) -> list[bool]:
    """Each copy against its own original alone, which is copydetect's best case."""
    pairs = zip(originals, copies, strict=True)
    return [_is_flagged(*(_fingerprint(name, text) for text in pair)) for pair in pairs]


def flagged_among(name: str, originals: Sequence[str], suspects: Sequence[str]) -> list[bool]:
    """Each suspect against the originals with which it shares the most hashes."""
    known = [_fingerprint(name, text) for text in originals]
    holders = defaultdict(list)
    for number, fingerprint in enumerate(known):
        for hashed in fingerprint.hashes:
            holders[hashed].append(number)
    found = []
    for suspect in (_fingerprint(name, text) for text in suspects):
        shared = Counter(number for hashed in suspect.hashes for number in holders.get(hashed, ()))
        found.append(any(_is_flagged(known[at], suspect) for at, _ in shared.most_common(20)))
    return found
