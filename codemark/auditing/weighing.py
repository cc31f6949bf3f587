"""The part of an audit that has the keys. Nothing here chooses a prompt or reads an answer."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from codemark.evidence.scan import Scan
from codemark.evidence.search import Search, search
from codemark.evidence.weighing import Tally
from codemark.project.keys import Key
from codemark.scheme.python.reader import Python
from codemark.scheme.reader import read_carriers
from codemark.scheme.space import UNTAGGED, Permutation, scores
from codemark.scheme.table import Carriers, Channel

Keyring = Mapping[Key, Mapping[str, int]]
"""Each key, the current one first, with the frequencies of its tags."""
_NO_ACCIDENT = -4.0


def strongest(answers: Sequence[Carriers], keyring: Keyring, alpha: float) -> Search:
    """Answers are pooled as `verify` pools files, with every key and tag paid for."""
    return min(search(Scan(answers), keyring, alpha), key=lambda found: found.log10_p)


def parameters_are_marked(python_sources: Sequence[bytes], keyring: Keyring) -> bool:
    """Whether the owner's own signatures plainly carry a mark, so that no prompt may show them."""
    found = Carriers.join([read_carriers(source, Python()) for source in python_sources])
    named = found.take(found.channel == Channel.PARAMETERS).distinct()
    tests = []
    for key, tags in keyring.items():
        positions = Permutation(key).of(named)
        for frequency in (UNTAGGED, *tags.values()):
            tally = Tally.of(named, scores(named, positions, frequency))
            tests.append(tally.log10_p(Channel.PARAMETERS))
    return min(tests) + math.log10(len(tests)) <= _NO_ACCIDENT
