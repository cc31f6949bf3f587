import functools
import json

import gguf
import pytest
import torch
import transformers

import codemark
from codemark.models import causal, choice
from codemark.models.ranker import Question
from codemark.models.scoring import TreeScorer

TEXT = b"def total(prices):\n for price in prices:\n  count = len(price)\n"
QUESTIONS = [
    Question(TEXT.index(b"price in"), TEXT.index(b" in "), ("price", "zebra_xq", "item")),
    Question(TEXT.index(b"count"), TEXT.index(b" = len"), ("count", "length")),
]


@pytest.fixture(scope="module")
def gpt(distilgpt2):
    return causal.load(distilgpt2, "cpu")


@pytest.fixture
def tiny_qwen(gpt, tmp_path):
    """The default model's architecture with random weights, and logits wider than its tokenizer."""
    torch.manual_seed(0)
    config = transformers.Qwen2Config(
        vocab_size=len(gpt.tokenizer) + 47,
        hidden_size=32,
        intermediate_size=64,
        num_hidden_layers=2,
        num_attention_heads=4,
        num_key_value_heads=2,
        max_position_embeddings=2048,
        initializer_range=0.5,
    )
    transformers.Qwen2ForCausalLM(config).save_pretrained(tmp_path / "qwen")
    gpt.tokenizer.save_pretrained(tmp_path / "qwen")
    return str(tmp_path / "qwen")


def one_by_one(model, question):
    """Each candidate in a forward pass of its own."""
    lead = model.start + model.encode(
        "\n" + TEXT[: question.start].decode().replace("\n  ", "\n ").rstrip(" ")
    )
    following = model.encode(TEXT[question.end :].decode().split("\n")[0])[:5]
    for name in question.names:
        tokens = torch.tensor([lead + model.encode(" " + name) + following])
        with torch.inference_mode():
            logits = model.network(tokens).logits[0, len(lead) - 1 : -1].log_softmax(-1)
        yield logits.gather(1, tokens[0, len(lead) :, None]).sum().item()


def test_the_token_tree_scores_as_separate_passes_do(gpt, tiny_qwen):
    for model in (gpt, causal.load(tiny_qwen, "cpu")):
        for question, found in zip(QUESTIONS, TreeScorer(model).rank(TEXT, QUESTIONS), strict=True):
            assert found == pytest.approx(list(one_by_one(model, question)), abs=0.02)
    (price, junk, _), _ = TreeScorer(gpt).rank(TEXT, QUESTIONS)
    assert price > junk + 5


def test_a_gguf_file_loads_with_its_weights_and_chat_template(gguf_file, monkeypatch):
    # transformers parses the file anew for the settings, the tokenizer and the weights.
    monkeypatch.setattr(gguf, "GGUFReader", functools.cache(gguf.GGUFReader))
    model = causal.load(gguf_file, "cpu")
    (price, junk, _), _ = TreeScorer(model).rank(TEXT, QUESTIONS)
    assert price > junk + 5
    assert model.tokenizer.chat_template


@pytest.mark.parametrize(("profile", "enough"), [("plain", -9), ("dense", -12)])
def test_a_real_model_marks_the_example(example, key, distilgpt2, profile, enough):
    result = codemark.mark("src", key=key, model=distilgpt2, profile=profile)
    assert result.model == distilgpt2
    assert all(not file.left_alone for file in result.files)
    assert codemark.verify("src", key=key, blind=True).log10_p < enough


def test_a_function_longer_than_the_context_is_marked_to_its_end(project, key, distilgpt2):
    letters = (first + second for first in "abcdefghijk" for second in "lmnopqrstuv")
    steps = (
        f"    {n}_{n}x_idx = table.find_{n}(rows)\n    rows = rows[{n}_{n}x_idx:]\n"
        for n in letters
    )
    root = project({"long.py": "def f(table, rows):\n" + "".join(steps) + "    return rows\n"})
    codemark.mark("long.py", key=key, model=distilgpt2, profile="dense", run_tests=False)
    assert "_index" in "".join((root / "long.py").read_text().splitlines()[-40:])


def test_the_default_architecture_marks_and_rewrites(example, key, tiny_qwen):
    example.joinpath("codemark.toml").write_text("rounds = 0\ncandidates = 1\ntime_budget = 20\n")
    result = codemark.mark("src/ledgerly/settle.py", key=key, model=tiny_qwen, mode="rewrite")
    assert result.files[0].status == "marked"
    log = [
        json.loads(line) for line in (example / ".codemark/rewrite.log").read_text().splitlines()
    ]
    assert log and not any(entry["kept"] for entry in log)


def test_a_default_that_cannot_be_loaded_gives_way_to_builtin(example, key, monkeypatch, caplog):
    monkeypatch.setattr(choice, "DEFAULT_MODEL", "./absent")
    assert codemark.mark("src", key=key, run_tests=False).model == "builtin"
    assert "cannot load the model ./absent (there is no such file or folder)" in caplog.text
