import math
import random
import re

import numpy as np
import pytest

from codemark.evidence.samples import Sample
from codemark.languages import reader_for
from codemark.models.budget import Budget
from codemark.models.model import Turn
from codemark.registry import imprint
from codemark.registry.rewrites import draws_in
from codemark.rewrite.sampling import Order, Sampler, phi_sum
from codemark.scheme.python.reader import Python
from codemark.scheme.space import Signal
from tests.models.scripted import Scripted, spelled

HEAD = "def scale(prices, rate):"
REPLIES = spelled(
    "\n    {total|amount|result} = rate.{base|start|floor}"
    "\n    for {price|cost|item} in prices:"
    "\n        {total|amount|result} += {price|cost|item}.{net|gross|value}"
    "\n    return {total|amount|result}"
)


def sampled(signal, count=1, strength=1.0, replies=REPLIES, model=None, seed=0, **order):
    order = Order([Turn("assistant", HEAD)], HEAD, Python(), lambda text: False, 999, **order)
    sampler = Sampler(model or Scripted(lambda chat: replies), order, signal, strength)
    return [sampler.sample(random.Random(f"{seed} {n}"), Budget(None)) for n in range(count)]


def shown(text, sample):
    return draws_in(imprint.of_text((HEAD + text).encode(), Python())[0], sample.forks)


def test_strength_leans_a_sample_to_its_keys_carriers(keys):
    def mean_phi(strength):
        pairs = ((s, *sampled(s, strength=strength, seed=n)) for n, s in enumerate(signals))
        return np.mean([phi_sum(one.carriers, signal) / 4 for signal, one in pairs])

    signals = [*map(Signal, keys(60))]
    assert abs(mean_phi(0)) < 0.12 < mean_phi(1) < 0.4 < mean_phi(8)


def test_a_sample_shows_each_of_its_draws_with_the_true_chance(key):
    (sample,) = sampled(Signal(key), strength=0)
    draws = shown(sample.text, sample)
    assert [(draw.line, draw.agrees) for draw in draws] == [(n, True) for n in (2, 2, 3, 4)]
    assert all(0 <= math.log2(3) - draw.bits < 1 / 16 for draw in draws)


def test_a_text_made_without_the_key_has_a_draw_only_by_its_recorded_chance(key):
    """Also after earlier samples have shifted the odds, and whatever φ favours."""
    hits = [
        draw.agrees * 2**draw.bits
        for seed in range(12)
        for sample in sampled(Signal(key), 25, seed=seed)
        for text in REPLIES[::20]
        for draw in shown(text, sample)
    ]
    assert len(hits) > 4000 and 0.9 < np.mean(hits) < 1.05


def test_renaming_leaves_the_other_draws_their_weight(key):
    (sample,) = sampled(Signal(key))
    renamed = re.sub(r"total|amount|result|price\b|cost|item", r"my_\g<0>", sample.text)
    draws = shown(renamed, sample)
    assert [(d.is_name, d.agrees) for d in draws] == [(True, False), (False, True)] * 2
    assert Sample(0, 1, 0, draws).log10_ratio > -0.5


def test_an_implausible_option_is_no_fork_and_no_strength_lifts_it(keys):
    replies = ["\n    return rate"] * 30 + ["\n    return junk"]
    for signal in map(Signal, keys(8)):
        assert sampled(signal, 2, 1000.0, replies) == [(replies[0], (), ())] * 2


def test_options_that_read_alike_are_no_fork(key):
    replies = ["\n    return a_b + 1", "\n    return aB + 1"]
    assert {one.carriers for one in sampled(Signal(key), 4, replies=replies)} == {()}
    assert {one.forks for one in sampled(Signal(key), 4, replies=replies)} == {()}


def test_samples_differ_and_share_the_models_work(key):
    model = Scripted(lambda chat: REPLIES[:1])
    sampled(Signal(key), model=model)
    once, model.requests = model.requests, 0
    sampled(Signal(key), 5, model=model)
    assert model.requests == once
    assert len(set(sampled(Signal(key), 6))) >= 4


@pytest.mark.parametrize("overhead", [0.0, 50.0])
def test_the_length_of_a_run_changes_no_sample(key, overhead):
    model = Scripted(lambda chat: REPLIES)
    model.overhead = overhead
    assert sampled(Signal(key), 4, model=model) == sampled(Signal(key), 4)


def test_a_token_that_costs_too_much_is_not_written(key):
    samples = sampled(Signal(key), 12, cost=lambda written, token: 9 * ("cost" in token))
    assert all(one.text in REPLIES and "cost" not in one.text for one in samples)


SPELLINGS = [
    "\n    return {max|max_|maxSum|max_sum|max_sums|min|min_sum}",
    "\n    return ({max|max_sum|min})",
    "\n    return  max_sum",
    "\n    return {1|0x1|10}",
    "\n    return 'a'",
    '\n    return "a"',
    '\n    return f"a"',
]


@pytest.mark.parametrize("word", ["max", "max_sum", "min", "1", "'a'"])
def test_a_word_that_many_runs_of_tokens_spell_is_not_made_to_look_rare(key, monkeypatch, word):
    monkeypatch.setattr("tests.models.scripted.TOKEN", r"(?s) ?[a-z]+|_?[A-Za-z]+|\n *|.|")
    monkeypatch.setattr("codemark.rewrite.sampling._TRODDEN", 0)
    samples = sampled(Signal(key), 1200, strength=0, replies=spelled(*SPELLINGS))
    draws = [shown(f"\n    return {word}", sample) for sample in samples]
    assert 0.1 < np.mean([math.prod(d.agrees * 2**d.bits for d in own) for own in draws]) < 1.15
    own = [draw for sample in samples[:50] for draw in shown(sample.text, sample)]
    assert all(draw.agrees for draw in own) and max(draw.bits for draw in own) > 2


def test_draws_inside_a_pattern_are_not_credited_to_the_words_after_it(key):
    replies = spelled("\n  return /^{a|b}-{x|y}-{p|q}$/.test(s) && s.length > limit;")
    order = Order([], "function f(s) {", reader_for("a.js"), lambda text: False, 999)
    sampler = Sampler(Scripted(lambda chat: replies), order, Signal(key), 1.0)
    assert sampler.sample(random.Random(0), Budget(None)).forks == ()


def test_a_string_with_a_prefix_is_the_same_word(key, monkeypatch):
    monkeypatch.setattr("tests.models.scripted.TOKEN", r'(?s) ?f"| ?\w+|\n *|.|')
    replies = ['\n    raise Error(f"bad")', '\n    raise Error("bad")']
    assert {one.forks for one in sampled(Signal(key), 4, replies=replies)} == {()}
