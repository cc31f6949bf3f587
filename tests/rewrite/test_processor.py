from dataclasses import replace

import numpy as np
import pytest
import torch
import transformers

from codemark.models import causal
from codemark.rewrite.processor import WatermarkProcessor, text_score
from codemark.rewrite.sampling import Order, Sampler
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.space import Signal

HEAD = "def scale(prices, rate):"
BODY = '''
    total_cost = 0.5e3  # in €, naïvely
    for price in prices:
        total_cost += price * rate ** 2
        total_cost += price * rate ** 2
    return f"{total_cost:.2f} 日本", "a b", """x\n y"""
'''


@pytest.fixture(scope="module")
def gpt(distilgpt2):
    return causal.load(distilgpt2, "cpu")


def processor(tokenizer, key, strength=2.0, prompt_length=0, **options):
    return WatermarkProcessor(tokenizer, Signal(key), SCANNER, strength, prompt_length, **options)


@pytest.mark.parametrize("name", ["distilbert/distilgpt2", "FacebookAI/xlm-roberta-base"])
def test_bonuses_add_up_to_the_verifiers_score(key, name):
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    marker = processor(tokenizer, key, head=HEAD)
    # The second tokenizer has no newline, so a comment would swallow all that follows.
    body = BODY if "gpt" in name else BODY.replace("#", "")
    tokens = tokenizer(body, add_special_tokens=False)["input_ids"]
    added = sum(marker.bonuses(tokens[:at], [7, token])[1] for at, token in enumerate(tokens))
    before, after = (
        text_score(text.encode(), SCANNER, Signal(key))
        for text in (HEAD, HEAD + marker.completion(tokens))
    )
    assert after[1] > 15
    assert added == pytest.approx(after[0] - before[0])


def z_score(gpt, marking_key, reading_key, strength):
    torch.manual_seed(0)
    prompt = torch.tensor([gpt.encode("The report says that")])
    output = gpt.network.generate(
        prompt,
        attention_mask=torch.ones_like(prompt),
        do_sample=True,
        top_k=0,
        num_return_sequences=4,
        max_new_tokens=40,
        logits_processor=[processor(gpt.tokenizer, marking_key, strength, prompt.shape[1])],
    )
    texts = gpt.tokenizer.batch_decode(output[:, prompt.shape[1] :], skip_special_tokens=True)
    scored = [[text_score(t.encode(), SCANNER, Signal(k)) for t in texts] for k in reading_key]
    return [sum(s for s, _ in row) / np.sqrt(sum(n for _, n in row) / 2) for row in scored]


def test_plain_generate_is_marked_for_one_key_and_not_at_zero_strength(gpt, keys):
    first, second = both = keys(2)
    own, other = z_score(gpt, first, both, 3.0)
    assert own > 5 > 3.3 > abs(other)
    other, own = z_score(gpt, second, both, 3.0)
    assert own > 5 > 3.3 > abs(other)
    assert max(map(abs, z_score(gpt, first, both, 0.0))) < 3.3


def test_it_is_stateless_and_takes_logits_wider_than_the_vocabulary(gpt, key):
    size, marker = len(gpt.tokenizer), processor(gpt.tokenizer, key, head=HEAD)
    rows = torch.tensor([gpt.encode(BODY)[:12], gpt.encode(BODY)[3:15]])
    logits = torch.randn(2, size + 47, generator=torch.Generator().manual_seed(0))
    logits[:, size:] = 99
    perturbed = marker(rows, logits)
    assert perturbed[:, size:].isneginf().all()
    assert perturbed.isfinite().sum(1).tolist() == [12, 12]
    assert torch.equal(marker(rows.flip(0), logits.flip(0)), perturbed.flip(0))


def test_batched_copying_writes_what_plain_decoding_would(gpt, key):
    prompt, original = (
        gpt.encode("a b c d e f. a b c d e f. a b c"),
        gpt.encode(" d e f. a b c d e f."),
    )
    greedy = processor(gpt.tokenizer, key, 0.0, top_k=1)
    order = Order(prompt, original, 4, 0, lambda text: len(text) > 30, lambda *_: 1.0, 0.0)
    sampler = Sampler(gpt)
    replies = sampler.sample(order, greedy)
    assert len(set(replies)) == 4
    assert sampler.sample(order, greedy) == replies  # This time from the cached prompt.
    for reply in replies:
        tokens = gpt.encode(reply)
        left = next(
            i for i, pair in enumerate(zip(tokens, original, strict=False)) if len({*pair}) > 1
        )
        with torch.inference_mode():
            best = gpt.network(torch.tensor([prompt + tokens])).logits[0].argmax(-1).tolist()
        assert tokens[left + 1 :] == best[len(prompt) + left : -1]


def test_a_departure_is_not_taken_twice_and_only_what_is_permitted_is_written(gpt, key):
    prompt, original = gpt.encode("a b c d e f. a b c"), gpt.encode(" d e f. a b c")
    marker, sampler = processor(gpt.tokenizer, key), Sampler(gpt)
    order = Order(prompt, original, 4, 0, lambda text: len(text) > 16, lambda *_: 1.0, 0.0)
    first = sampler.sample(order, marker)
    second = sampler.sample(replace(order, earlier=first), marker)
    assert len(first) == len(second) == 4
    assert not set(first) & set(second)

    def permits(text, ended):
        return "a" not in text and "\n" not in text

    restricted = sampler.sample(replace(order, count=12, permits=permits), marker)
    assert restricted
    assert "a" in "".join(first)
    assert "a" not in "".join(restricted)
