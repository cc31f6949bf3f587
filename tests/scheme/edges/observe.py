"""What scheme 1 makes of each sweep, and of a key.

The scheme's names are looked up on each use, since evaluation/mutation.py replaces them.
"""

import functools
import hashlib
import json

import numpy as np

from codemark.scheme import reader, secret, space, table, tokenised
from codemark.scheme.javascript import reader as javascript
from codemark.scheme.python import reader as python
from tests.scheme.edges.sweeps import HERE, sweeps

_TOKENISED = {".c": "C_LIKE", ".rb": "HASH_COMMENTED", ".lua": "DASH_COMMENTED", ".md": "PROSE"}


def reader_of(suffix):
    if suffix in _TOKENISED:
        return getattr(tokenised, _TOKENISED[suffix])
    return python.reader(suffix) if suffix == ".py" else javascript.JavaScript(suffix)


def _hash(values):
    return hashlib.sha256(repr(list(values)).encode()).hexdigest()[:16]


def _carriers(text, language):
    carriers = reader.read_carriers(text, language)
    return hashlib.sha256(carriers.to_bytes()).hexdigest()


def _tokens(text, language):
    tokens = language.scanner.scan(text)
    return tokens.text, tokens.starts.tolist(), tokens.descriptions.tolist()


def _comments(text, language):
    return language.scanner.comments(text)


def _sweep(sweep):
    look = {"tokens": _tokens, "comments": _comments}.get(sweep.mode, _carriers)
    language = reader_of(sweep.suffix)
    return _hash(look(text, language) for text in sweep.texts)


def _votes():
    """Up to three sightings of each variant of a carrier, and no carrier at all."""
    counts = [(zeros, ones) for zeros in range(4) for ones in range(4)]
    rows = [
        (number, number % 4, variant, number, number, 0, 0)
        for number, (zeros, ones) in enumerate(counts)
        for variant in [0] * zeros + [1] * ones
    ]
    tables = table.Carriers.from_rows(rows), table.Carriers.join([])
    return _hash(carriers.voters().tolist() for carriers in tables)


def _values():
    key = secret.Secret(bytes(range(32)))
    digests = [table.digest("edge", number) for number in range(4096)]
    variants = [number // 4 % 2 for number in range(4096)]
    rows = [(d, i % 4, variants[i], 0, 0, 0, 0) for i, d in enumerate(digests)]
    carriers = table.Carriers.from_rows(rows)
    positions = space.Permutation(key).of(carriers)
    frequencies = [secret.frequency_of(key, tag) for tag in ("a", "b", "Zoe\u0308  b")]
    found = [space.SCHEME, key.fingerprint, frequencies, positions.tolist()]
    for frequency in (space.UNTAGGED, *frequencies):
        found.append(space.scores(carriers, positions, frequency).tolist())
    for signal in (space.Signal(key), space.Signal(key, frequencies[0], "square")):
        waves = signal.phi(digests), signal.untagged().phi(digests, variants)
        found += [np.round(waves, 6).tolist(), signal.favoured_variants(digests)]
    return _hash(found)


def observers():
    found = {name: functools.partial(_sweep, sweep) for name, sweep in sweeps().items()}
    return {**found, "votes": _votes, "values under a key": _values}


def expected():
    return json.loads((HERE / "expected.json").read_text("utf-8"))


def pins():
    """For the mutation run, with the grammars loaded once for all of its processes."""
    for suffix in (".py", ".js", ".ts"):
        reader.read_carriers(b"", reader_of(suffix))
    stored = expected()
    return {name: lambda n=name, o=look: o() == stored[n] for name, look in observers().items()}
