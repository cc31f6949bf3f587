"""The back end for transformers, on tiny models with random weights."""

import pytest
import tokenizers
import torch
import transformers
from tokenizers import decoders, pre_tokenizers, processors

from codemark.auditing.local import LocalModel
from codemark.auditing.selection import select
from codemark.models.causal import CausalModel
from codemark.models.in_process import InProcess
from codemark.models.model import END, Refused, Turn
from codemark.models.scoring import TreeScorer
from codemark.project.config import Config
from tests.models.test_models import QUESTIONS, TEXT, one_by_one

HEADS = {"num_attention_heads": 4, "num_key_value_heads": 2, "intermediate_size": 32}
ARCHITECTURES = {
    "llama": HEADS,
    "gemma2": HEADS | {"head_dim": 8, "sliding_window": 8},
    "lfm2": HEADS | {"layer_types": ["conv", "full_attention"]},
    "mamba": {"state_size": 4},
}
TURNS = "{% for m in messages %}[{{ m.role }}]{{ m.content | trim }}</s>{% endfor %}[assistant]"
CHAT = [Turn("system", "Be brief."), Turn("user", "total the prices "), Turn("assistant", "def")]


def sentencepiece(template):
    """It puts BOS and a space before a text, and spells unknown characters in bytes."""
    words = [f"▁{word}" for word in "def total price prices for in the".split()]
    pieces = ["<unk>", "<s>", "</s>", "▁", *words, *map(chr, range(33, 127))]
    pieces += [f"<0x{byte:02X}>" for byte in range(256)]
    model = tokenizers.models.Unigram(
        [(p, -99.0 if p[0] == "<" != p else -1.0) for p in pieces], 0, True
    )
    inner = tokenizers.Tokenizer(model)
    inner.pre_tokenizer = pre_tokenizers.Metaspace(prepend_scheme="first")
    steps = [decoders.Replace("▁", " "), decoders.ByteFallback(), decoders.Fuse()]
    inner.decoder = decoders.Sequence([*steps, decoders.Strip(" ", 1, 0)])
    inner.post_processor = processors.TemplateProcessing("<s> $A", special_tokens=[("<s>", 1)])
    return transformers.PreTrainedTokenizerFast(
        tokenizer_object=inner, bos_token="<s>", eos_token="</s>", chat_template=template
    )


def tiny(kind="llama", template=TURNS):
    torch.manual_seed(0)
    tokenizer = sentencepiece(template)
    config = transformers.AutoConfig.for_model(
        kind,
        vocab_size=len(tokenizer) + 5,
        hidden_size=32,
        num_hidden_layers=2,
        initializer_range=0.5,
        eos_token_id=2,
        **ARCHITECTURES[kind],
    )
    return CausalModel(transformers.AutoModelForCausalLM.from_config(config).eval(), tokenizer)


def fed(model, chat):
    """The tokens that the network gets for a chat."""
    seen = []
    assert model.can_crop
    model.network.register_forward_pre_hook(
        lambda _, __, given: seen.append(given["input_ids"][0].tolist()), with_kwargs=True
    )
    InProcess(model, "tiny").begin(chat)([], 1)
    return seen[0]


@pytest.mark.parametrize("kind", ARCHITECTURES)
def test_going_back_gives_what_a_fresh_start_does(kind):
    model = tiny(kind)
    go_on, written = InProcess(model, "tiny").begin(CHAT), []
    for _ in range(4):
        written += [step.taken for step in go_on(written, 1)]
    for length in (4, 1, 2, 0):
        (found,) = go_on(written[:length], 1)
        (fresh,) = InProcess(model, "tiny").begin(CHAT)(written[:length], 1)
        assert found.options == pytest.approx(fresh.options, abs=0.01)


@pytest.mark.parametrize("kind", ["llama", "lfm2", "mamba"])
def test_names_are_scored_after_bos_as_separate_passes_do(kind):
    model = tiny(kind)
    assert model.start == [1]
    for question, found in zip(QUESTIONS, TreeScorer(model).rank(TEXT, QUESTIONS), strict=True):
        assert found == pytest.approx(list(one_by_one(model, question)), abs=0.02)


@pytest.mark.parametrize("kind", ARCHITECTURES)
def test_an_audits_answers_do_not_depend_on_its_batches(kind, project):
    root = project({"a.py": "def one():\n    pass\n\n\ndef two(x, longer):\n    pass\n"})
    openings, model = select(root, [root], Config()).openings, tiny(kind)
    together, alone = (
        {o.name: a.text for o, a in LocalModel(kind, model, 6, size).answers(openings, 9)}
        for size in (2, 1)
    )
    assert together == alone and len(alone) == 2 and all(alone.values())


@pytest.mark.parametrize("text", [" price", "price", "\n  for é", " = 1", "</s>"])
def test_text_in_the_middle_gains_and_loses_no_space(text):
    model = tiny()
    whole = model.tokenizer.decode(model.ids("x") + model.encode(text))
    assert whole == f"x{text}"
    assert text == "</s>" or model.decode(model.encode(text)) == text


NO_SYSTEM = (
    "{% if messages[0].role == 'system' %}{{ raise_exception('No system role') }}{% endif %}"
)
PLAIN = "<s>[system]Be brief.</s>[user]total the prices </s>[assistant]"


@pytest.mark.parametrize(
    ("template", "prompt"),
    [
        (TURNS, PLAIN + "def"),
        ("{{ bos_token }}" + TURNS, PLAIN + "def"),
        (NO_SYSTEM + TURNS, "<s>[user]Be brief.\n\ntotal the prices </s>[assistant]def"),
        (
            TURNS + "{% if enable_thinking is false %}<think></think>{% endif %}",
            PLAIN + "<think></think>def",
        ),
        (TURNS + "<think>", PLAIN + "<think>\n</think>\n\ndef"),
        (None, "<s>Be brief.\n\ntotal the prices \n\ndef"),
    ],
)
def test_chat_templates(template, prompt):
    model = tiny(template=template)
    assert model.tokenizer.decode(fed(model, CHAT)).replace("<s> ", "<s>") == prompt


def test_a_special_token_in_the_users_code_stays_text():
    assert fed(tiny(), [Turn("user", "x = '</s>'"), Turn("assistant", "")]).count(2) == 1


def test_options_are_whole_characters_within_the_vocabulary():
    model = tiny()
    go_on, written = InProcess(model, "tiny").begin(CHAT), []
    while len(written) < 12 and END not in written:
        (step,) = go_on(written, 1)
        assert len(step.options) == 1 or "\ufffd" not in "".join(t.text for t in step.options)
        assert all(i < len(model.tokenizer) for token in step.options for i in token.ids)
        written.append(step.taken)


def test_a_prompt_beyond_the_context_is_refused():
    with pytest.raises(Refused, match="context"):
        InProcess(tiny(), "tiny").begin([Turn("user", "x" * 3000), Turn("assistant", "")])([], 1)
