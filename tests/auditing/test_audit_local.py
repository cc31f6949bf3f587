"""The local path, on a real model."""

import json

import pytest

from codemark.auditing.selection import select
from codemark.project.config import Config

SOURCES = {
    "a.py": 'def one():\n    pass\n\n\ndef two(x):\n    """Add two to a number."""\n    pass\n',
    "b.js": "/** Says hello. */\nfunction greet(name) {\n  return name;\n}\n",
}


@pytest.fixture(scope="module")
def load(distilgpt2):
    from codemark.auditing.local import LocalModel
    from codemark.models import causal

    model = causal.load(distilgpt2, "cpu")
    return model, lambda *limits: LocalModel(distilgpt2, model, *limits)


def texts(suspect, root):
    openings = select(root, [root], Config()).openings
    return {opening.prompt: answer.text for opening, answer in suspect.answers(openings, 9)}


def test_a_padded_batch_says_what_the_library_says_for_each_prompt_alone(project, load):
    import torch

    model, suspect = load
    answers = texts(suspect(12, 3), project(SOURCES))
    assert len(answers) == 3
    for prompt, text in answers.items():
        tokens = torch.tensor([[model.tokenizer.bos_token_id, *model.encode(prompt)]])
        mask = torch.ones_like(tokens)
        alone = model.network.generate(
            tokens, attention_mask=mask, max_new_tokens=12, do_sample=False
        )
        assert text and model.tokenizer.decode(alone[0, tokens.shape[1] :]).startswith(text)


def test_a_row_stops_at_the_end_of_its_function_while_others_go_on(project, load, monkeypatch):
    model, suspect = load
    monkeypatch.setattr(
        "codemark.auditing.local.is_finished", lambda opening, text: opening.name == "one"
    )
    root = project(SOURCES)
    together = texts(suspect(12, 3), root)
    assert together == texts(suspect(12, 1), root)
    assert len(model.encode(together["def one():"])) <= 8


def test_a_prompt_longer_than_the_context_is_answered(project, load):
    root = project({"a.py": f'def long():\n    """{"word " * 1100}"""\n'})
    assert len(texts(load[1](2, 1), root)) == 1


def test_the_base_model_is_not_flagged(project, distilgpt2, audit):
    flags = ("--model", distilgpt2, "--max-tokens", 16, "--json", "--transcript", "answers.jsonl")
    root = project(SOURCES)
    run = audit(root, *flags, "--queries", 2)
    assert (run.status, run.result["queries"], run.result["endpoint"]) == (1, 2, None)
    lines = (root / "answers.jsonl").read_text().splitlines()[1:]
    assert [bool(json.loads(line)["answer"]) for line in lines] == [True, True]
