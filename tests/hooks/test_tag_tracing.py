"""Tracing on carriers made to order, so that marks can be strong and tags can be harmonics."""

import math

import numpy as np
import pytest

from codemark.evidence.extraction import heights
from codemark.evidence.harmonics import relatives
from codemark.evidence.scan import Scan
from codemark.evidence.tracing import trace
from codemark.scheme.secret import SIZE, frequency_of
from codemark.scheme.space import UNTAGGED, Signal
from codemark.scheme.table import Carriers, Channel

GOLDEN = [2514373, 466525]


def text(key, frequency, count, seed=0):
    """That many forms and as many names, each the best of eight. None leaves them unmarked."""
    rng = np.random.default_rng(seed)
    contexts = rng.integers(1 << 63, size=count, dtype=np.uint64).tolist()
    options = rng.integers(1 << 63, size=(count, 8), dtype=np.uint64)
    variants, names = [0] * count, options[:, 0]
    if frequency:
        signal = Signal(key, frequency)
        variants = signal.favoured_variants(contexts)
        names = options[range(count), signal.phi(options.ravel()).reshape(count, 8).argmax(axis=1)]
    rows = []
    for line, (context, variant, name) in enumerate(zip(contexts, variants, names, strict=True)):
        rows.append((context, Channel.FORMS, variant, line, line, line // 3, 0))
        rows.append((name, Channel.NAMES, 0, line, line, line // 3, 0))
    return Carriers.from_rows(rows)


def traced(key, files, tags, extract=False, alpha=1e-6):
    scan = Scan(files)
    return trace(scan, scan.positions(Signal(key).permutation), tags, extract=extract, alpha=alpha)


@pytest.fixture
def tags(key):
    return {f"t{number}": frequency_of(key, f"t{number}") for number in range(1000)}


def test_a_tags_frequency_is_pinned(key):
    assert [frequency_of(key, tag) for tag in ("acme", "Société  Générale ")] == GOLDEN
    assert frequency_of(key, "Socie\u0301te\u0301 Ge\u0301ne\u0301rale") == GOLDEN[1]


def test_relatives_are_the_odd_ratios_and_mutual():
    assert {3 * 1001, 5 * 1001, 7 * 1001, 1001 // 7} < set(relatives(1001, 7))
    assert len(relatives(1001, 15)) == 16
    assert all(1001 in relatives(other, 15) for other in relatives(1001, 15))


def test_the_search_is_paid_for(key, tags):
    plain, tagged = [text(key, UNTAGGED, 40)], [text(key, tags["t7"], 40)]
    assert traced(key, plain, {}).penalty == 0
    untagged = traced(key, plain, tags)
    assert (untagged.frequency, untagged.penalty, untagged.tags) == (1, math.log10(2), ())
    found = traced(key, tagged, tags)
    assert found.penalty == pytest.approx(math.log10(2000), abs=0.01)
    assert found.tags[0].log10_p == round(found.finding.log10_p + found.penalty, 3)
    assert traced(key, tagged, {}, extract=True).penalty == pytest.approx(22 * math.log10(2))


def test_unmarked_text_gives_honest_p_values(keys):
    hits = 0
    for number, key in enumerate(keys(200)):
        given = {str(tag): frequency_of(key, str(tag)) for tag in range(30)}
        found = traced(key, [text(key, None, 40, number)], given)
        hits += found.finding.log10_p + found.penalty <= -1
    assert 0 < hits <= 28


def test_a_strong_copy_names_no_harmonic_even_if_its_own_tag_is_unknown(key, tags):
    files = [text(key, tags["t7"], 2000, seed) for seed in range(4)]
    echoes = {f"echo{other}": other for other in relatives(tags["t7"], 45)}
    scan = Scan(files)
    positions = scan.positions(Signal(key).permutation)
    assert sum(scan.weigh(positions, other).log10_p < -10 for other in echoes.values()) >= 2
    assert [found.tag for found in traced(key, files, tags | echoes, True).tags] == ["t7"]
    assert traced(key, files, echoes).tags == ()


def test_an_untagged_copy_names_no_harmonic(key):
    echoes = {f"echo{other}": other for other in relatives(UNTAGGED, 15)}
    found = traced(key, [text(key, UNTAGGED, 4000)], echoes)
    assert (found.frequency, found.tags) == (UNTAGGED, ())


def test_a_small_copy_in_a_large_pile_is_named_without_its_harmonics(key, tags):
    pile = [text(key, None, 500, seed) for seed in range(1, 40)]
    files = [*pile, text(key, tags["t7"], 30, 50), text(key, tags["t8"], 600, 51)]
    echoes = {f"echo{other}": other for other in relatives(tags["t8"], 7)}
    assert [found.tag for found in traced(key, files, tags | echoes).tags] == ["t8", "t7"]


def test_a_mix_of_copies_of_the_same_code_names_them_all(key, tags):
    mixed = [f"t{number}" for number in range(6)]
    found = traced(key, [text(key, tags[tag], 40) for tag in mixed], tags)
    assert sorted(entry.tag for entry in found.tags) == mixed


def test_two_copies_of_many_small_files_do_not_cancel(key, tags):
    files = [text(key, tags[tag], 3, seed) for seed in range(7) for tag in ("t1", "t2")]
    scan = Scan(files)
    together = scan.weigh(scan.positions(Signal(key).permutation), tags["t1"]).log10_p
    found = {entry.tag: entry.log10_p for entry in traced(key, files, tags).tags}
    assert found.keys() == {"t1", "t2"}
    assert found["t1"] < together


def test_an_innocent_tag_beside_a_real_copy_has_honest_p_values(keys):
    hits = 0
    for key in keys(200):
        given = {tag: frequency_of(key, tag) for tag in ("real", "innocent")}
        files = [text(key, given["real"] * (seed % 2), 6, seed) for seed in range(6)]
        found = traced(key, files, given, alpha=0.4).tags  # 0.1 before the search is paid for.
        hits += "innocent" in [entry.tag for entry in found]
    assert 5 < hits <= 30


def test_tags_that_share_a_frequency_are_not_named(key):
    (found,) = traced(key, [text(key, 77777, 40)], {"a": 77777, "b": 77777}).tags
    assert (found.tag, found.frequency) == (None, 77777)


def test_extraction_needs_no_ledger(key, tags):
    found = traced(key, [text(key, tags["t7"], 60)], {}, extract=True)
    assert [(entry.tag, entry.frequency) for entry in found.tags] == [(None, tags["t7"])]
    assert traced(key, [text(key, None, 60)], {}, extract=True).tags == ()


def test_no_carriers_name_nobody(key, tags):
    assert traced(key, [], tags, True).tags == ()
    assert traced(key, [Carriers.from_rows([])], tags, True).finding.log10_p == 0


def test_the_fft_and_the_direct_sum_agree():
    positions = np.random.default_rng(0).integers(1 << 23, size=40_000)
    frequencies = list(range(3, 4_000_000, 4000))
    direct = heights(positions, frequencies[:5])
    assert heights(positions, frequencies)[:5] == pytest.approx(direct, abs=4)


def mixed(key, frequencies, count, rule, seed=0):
    """Forms that colluders settle by a rule, from how many of their copies have variant 1."""
    contexts = np.random.default_rng(seed).integers(1 << 63, size=count, dtype=np.uint64).tolist()
    votes = np.sum([Signal(key, k).favoured_variants(contexts) for k in frequencies], axis=0)
    variants = 2 * votes > len(frequencies) if rule == "majority" else votes % 2
    return Carriers.from_rows(
        [(c, Channel.FORMS, int(variants[n]), n, n, n // 3, 0) for n, c in enumerate(contexts)]
    )


def products(frequencies):
    """Tags that happen to lie at sums of the colluders' frequencies."""
    weights = [(1, 1, 1), (1, 1, -1), (1, -1, -1), (3, 1, -1), (1, 1, 1, 1, 1), (1, -1, 1, -1, 1)]
    sums = (int(np.dot(w, frequencies[: len(w)])) for w in weights if len(w) <= len(frequencies))
    return {f"bystander{k}": min(k % SIZE, -k % SIZE) for k in sums}


@pytest.mark.parametrize(
    ("size", "rule", "count"),
    [(3, "majority", 20_000), (5, "majority", 14_000), (3, "parity", 400)],
)
def test_colluders_raise_a_bystanders_frequency_who_is_not_named(key, tags, size, rule, count):
    colluders = dict(list(tags.items())[:size])
    bystanders = products(list(colluders.values()))
    files = [mixed(key, list(colluders.values()), count, rule)]
    scan = Scan(files)
    positions = scan.positions(Signal(key).permutation)
    assert min(scan.weigh(positions, k).log10_p for k in bystanders.values()) < -9
    named = {
        found.tag for found in traced(key, files, dict(list(tags.items())[:50]) | bystanders).tags
    }
    assert named == (set(colluders) if rule == "majority" else set())


def test_a_bystander_is_not_named_when_the_colluders_tags_are_lost(key, tags):
    colluders = list(tags.values())[:3]
    assert not traced(key, [mixed(key, colluders, 30_000, "majority")], products(colluders)).tags


def test_a_real_copy_at_a_sum_of_other_tags_is_named(key, tags):
    others = products(list(tags.values())[:3])
    tag, frequency = next(iter(others.items()))
    diluted = Carriers.join([text(key, frequency, 200), text(key, None, 600, 1)])
    shuffled = diluted.take(np.random.default_rng(0).permutation(len(diluted)))
    assert [found.tag for found in traced(key, [shuffled], tags | others).tags] == [tag]
