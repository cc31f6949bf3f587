"""copydetect on the same copies, at its default settings. Unlike codemark it needs the original."""

from __future__ import annotations

import io
import itertools
import random
from collections.abc import Mapping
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
