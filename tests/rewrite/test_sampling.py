import math
import random
import re

import numpy as np
import pytest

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


def test_renaming_erases_the_names_and_leaves_the_other_draws(key):
    (sample,) = sampled(Signal(key))
    renamed = re.sub(r"total|amount|result|price\b|cost|item", r"my_\g<0>", sample.text)
    assert [draw.agrees for draw in shown(renamed, sample)] == [True, True]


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


def test_a_token_that_is_not_allowed_is_not_written(key):
    samples = sampled(Signal(key), 12, allows=lambda token: "cost" not in token)
    assert all(one.text in REPLIES and "cost" not in one.text for one in samples)
