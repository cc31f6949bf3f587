"""Every step from text to p-value gives what it gave when scheme 1 was frozen."""

import hashlib
import importlib.metadata
import json
from pathlib import Path

import numpy as np
import pytest

import codemark
from codemark.evidence.tails import log10_tail
from codemark.evidence.weighing import Tally
from codemark.languages import by_suffix, markable_for
from codemark.scheme import vocabulary
from codemark.scheme.patterns import possessive
from codemark.scheme.reader import read_carriers
from codemark.scheme.secret import frequency_of
from codemark.scheme.space import FOURIER, SQUARE, UNTAGGED, Permutation, phases, scores
from codemark.scheme.table import Channel, digest

HERE = Path(__file__).parent
VECTORS = json.loads((HERE / "vectors.json").read_text("utf-8"))
KEY = codemark.Key.from_hex(VECTORS["key"])
each_fixture = pytest.mark.parametrize("name", VECTORS["fixtures"])


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def fixture(name):
    return (HERE / "fixtures" / f"{name}.txt").read_bytes()


def carriers_of(name):
    return read_carriers(fixture(name), by_suffix(Path(name).suffix))


def choice(name):
    return list(found) if (found := vocabulary.choice(name)) else None


def test_keys_and_tags():
    assert KEY.fingerprint == VECTORS["fingerprint"]
    assert {label: KEY.derive(label).hex() for label in VECTORS["subkeys"]} == VECTORS["subkeys"]
    assert {tag: frequency_of(KEY, tag) for tag in VECTORS["frequencies"]} == VECTORS["frequencies"]


def test_digests_positions_and_scores():
    for parts, expected in VECTORS["digests"]:
        assert f"{digest(*parts):016x}" == expected
    for row in VECTORS["positions"]:
        (position,) = Permutation(KEY).of_digests(np.array([int(row["digest"], 16)], np.uint64))
        phase = phases(position, row["frequency"])
        found = position, FOURIER[phase], SQUARE[phase]
        assert found == (row["position"], row["cosine"], row["square"])
    for name, wave in (("cosine", FOURIER), ("square", SQUARE)):
        assert sha256(wave.astype("i1").tobytes()) == VECTORS["waves"][name]


def test_tails():
    for row in VECTORS["tails"]:
        found = log10_tail(row["cosines"], row["squares"], row["total"])
        assert found == pytest.approx(row["log10_p"], abs=1e-5)


def test_tokens():
    for suffix, expected in VECTORS["tokens"].items():
        describe = by_suffix(suffix).scanner.describe
        assert {token: f"{describe(token.encode()):016x}" for token in expected} == expected


def test_the_vocabulary():
    assert {name: choice(name) for name in VECTORS["names"]} == VECTORS["names"]
    words = vocabulary._VARIED | vocabulary._SPELLINGS.keys()
    assert {word: [choice(word), choice(word + "_x")] for word in words} == VECTORS["vocabulary"]


def test_the_grammars():
    pinned = {"python": "0.25.0", "javascript": "0.25.0", "typescript": "0.23.2"}
    assert {name: importlib.metadata.version(f"tree-sitter-{name}") for name in pinned} == pinned


@each_fixture
def test_carriers_and_sums(name):
    expected, carriers = VECTORS["fixtures"][name], carriers_of(name)
    assert sha256(fixture(name)) == expected["sha256"]
    columns = (carriers.line, carriers.channel, carriers.digest, carriers.variant)
    rows = sorted(
        [line, Channel(channel).name.lower(), f"{value:016x}", variant]
        for line, channel, value, variant in zip(*(c.tolist() for c in columns), strict=True)
    )
    assert [row for row in rows if row[1] != "tokens"] == expected["carriers"]
    grams = sorted({row[2] for row in rows if row[1] == "tokens"})
    assert sha256("\n".join(grams).encode()) == expected["tokens_sha256"]

    voters = carriers.distinct()
    tally = Tally.of(voters, scores(voters, Permutation(KEY).of(voters), UNTAGGED))
    for channel in Channel:
        found = tally.counts[channel], tally.totals[channel], tally.log10_p(channel)
        assert found == pytest.approx(
            [*expected["channels"][channel.name.lower()].values()], abs=1e-5
        )


@each_fixture
def test_it_verifies(project, key, name):
    path = project({name: fixture(name)}) / name
    result = codemark.verify(path, key=KEY)
    assert (result.scheme, result.verdict) == (1, "marked")
    assert codemark.verify(path, key=key).verdict != "marked"


@pytest.mark.parametrize("channel", [channel.name.lower() for channel in Channel])
def test_some_fixture_is_conclusive_through_each_channel_alone(channel):
    assert min(f["channels"][channel]["log10_p"] for f in VECTORS["fixtures"].values()) < -6


@pytest.mark.parametrize("name", ["forms.py", "forms.js"])
def test_the_fixtures_hold_every_rule(name):
    marking = markable_for(name)
    _, readings = marking.reader.read(fixture(name))
    found = {site.rule for reading in readings for site in reading.sites}
    assert found == {rule.name for rule in marking.reader.rules}


@each_fixture
def test_the_patterns_for_early_pythons_scan_alike(name):
    pattern = by_suffix(Path(name).suffix).scanner._pattern
    if pattern.pattern is None:
        pytest.skip("this Python uses those patterns in every other test")
    mended = possessive(pattern.pattern, pattern.flags, mend=True)
    assert mended.split(fixture(name)) == pattern.split(fixture(name))
