import random

import numpy as np
import pytest

from codemark.models.budget import Budget
from codemark.models.model import Turn
from codemark.rewrite.sampling import Order, Sampler, carriers_in, z_score
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.space import Signal
from tests.models.scripted import Scripted, spelled

HEAD = "def scale(prices, rate):"
REPLIES = spelled(
    "\n    {total|amount|result} = rate.{base|start|floor}"
    "\n    for {price|cost|item} in prices:"
    "\n        {total|amount|result} += {price|cost|item}.{net|gross|value}"
    "\n    return {total|amount|result}"
)


def sampled(signal, count=1, strength=4.0, replies=REPLIES, model=None, **order):
    order = Order([Turn("assistant", HEAD)], HEAD, SCANNER, lambda text: False, 999, **order)
    sampler = Sampler(model or Scripted(lambda chat: replies), order, signal, strength)
    texts = [sampler.sample(random.Random(number), Budget(None)) for number in range(count)]
    return texts, {digest for fork in sampler.forks for digest in fork}


def informed(text, recorded, signal):
    return z_score(carriers_in(HEAD + text, SCANNER) & recorded, signal)


def test_a_sample_agrees_with_its_key_at_the_forks_and_an_unmarked_text_does_not(keys):
    own, weak, unmarked = [], [], []
    for signal in map(Signal, keys(100)):
        texts, recorded = sampled(signal, 3)
        own.append(informed(texts[0], recorded, signal))
        unmarked.append(informed(REPLIES[0], recorded, signal))
        (text,), recorded = sampled(signal, strength=0)
        weak.append(informed(text, recorded, signal))
    assert np.mean(own) > 1.5  # The best of three, four times over, gives 1.7.
    assert abs(np.mean(unmarked)) < 0.3 > abs(np.mean(weak))


def test_the_key_is_consulted_only_about_carriers_that_are_recorded(key):
    asked = set()

    class Watched(Signal):
        def phi(self, digests, variants=0):
            asked.update(digests)
            return super().phi(digests, variants)

    _, recorded = sampled(Watched(key), 6)
    assert asked == recorded != set()


def test_an_implausible_option_is_no_fork_and_no_strength_lifts_it(keys):
    replies = ["\n    return rate"] * 30 + ["\n    return junk"]
    for signal in map(Signal, keys(8)):
        assert sampled(signal, 2, 1000.0, replies) == ([replies[0]] * 2, set())


def test_options_that_give_the_same_carriers_are_no_fork(key):
    assert (
        sampled(Signal(key), 4, replies=["\n    return a_b + 1", "\n    return aB + 1"])[1] == set()
    )


def test_samples_differ_and_share_the_models_work(key):
    model = Scripted(lambda chat: REPLIES[:1])
    sampled(Signal(key), model=model)
    once, model.requests = model.requests, 0
    sampled(Signal(key), 5, model=model)
    assert model.requests == once
    assert len(set(sampled(Signal(key), 6)[0])) >= 4


@pytest.mark.parametrize("overhead", [0.0, 50.0])
def test_the_length_of_a_run_changes_no_sample(key, overhead):
    model = Scripted(lambda chat: REPLIES)
    model.overhead = overhead
    assert sampled(Signal(key), 4, model=model) == sampled(Signal(key), 4)


def test_a_token_that_is_not_allowed_is_not_written(key):
    texts, _ = sampled(Signal(key), 12, allows=lambda token: "cost" not in token)
    assert all(text in REPLIES and "cost" not in text for text in texts)
