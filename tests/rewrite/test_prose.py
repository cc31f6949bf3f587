import pytest

import codemark
from codemark.languages import markable_for
from codemark.languages.prose import protected
from codemark.models.entailment import Entailment
from codemark.project.config import Config
from tests.models.scripted import Vllm, spelled

RUNNING_TEXT = """\
The garden behind the station was planted by volunteers over several summers, and it now gives
travellers a quiet place to wait for their trains. People often bring their lunch and sit under
the old trees, where the noise of the city seems very far away.

Most of the work is done early in the morning, before the heat of the day makes digging hard. The
gardeners water the beds, pull out the weeds and collect the seeds that they will need for the
following year, and then they share a pot of tea.
"""
STRUCTURE = """\
---
title: A heading that has more than twelve words in it, so that it looks like a paragraph.
---

# Another heading that has more than twelve words in it, so that it looks like one too.

```sh
this block of code has more than twelve words in it, and it ends like a sentence.

so does this part of it, which follows a blank line and has enough words too.
```

    An indented block has more than twelve words in it, and it ends like a sentence.

"""


def test_prose_is_reworded_only_on_request_and_only_faithfully(project, key):
    first = (
        "The garden behind the old railway station was planted by volunteers over several summers."
    )
    faithful = spelled(
        "{Volunteers|Helpers} {planted|created|established|made} the garden behind the old "
        "railway station "
        "{over|during|across|throughout} {several|multiple} summers."
    )
    unfaithful = (
        "The garden behind the old railway station was ruined by volunteers over several summers."
    )
    root = project({"notes.md": f"{STRUCTURE}{first}\n"})
    options = {"key": key, "model": "scripted", "mode": "rewrite"}
    assert codemark.mark(".", **options).files == ()
    with Vllm(lambda asked, said: [*faithful, *[unfaithful] * 20]) as server:
        project({"codemark.toml": f'prose = true\nendpoint = "{server.url}"'})
        assert codemark.mark(".", **options).files[0].units_rewritten == 1
    assert (root / "notes.md").read_text() in [f"{STRUCTURE}{text}\n" for text in faithful]


def test_a_real_model_notices_what_a_rewording_adds_or_loses():
    judge = Entailment(Config().entailment_model, "cpu")
    original = "The shop opens at nine and closes at five."
    assert judge.is_mutual(original, "The store opens at nine and shuts at five.")
    assert not judge.is_mutual(original, "The shop opens at nine.")
    assert not judge.is_mutual(original, "The shop opens at nine and closes at five on Mondays.")


def test_a_model_that_judges_no_entailment_is_an_error():
    with pytest.raises(codemark.CodemarkError, match="no label 'entailment'"):
        Entailment("distilbert/distilgpt2", "cpu")


def test_only_running_text_is_a_paragraph():
    source = (STRUCTURE + RUNNING_TEXT).encode()
    units = markable_for("a.md").units(source)
    assert b"\n".join(unit.text(source) for unit in units) == RUNNING_TEXT.encode()


def test_code_links_numbers_and_markup_are_protected():
    text = "Run `a b` or :ref:`x` 3.5 times, *really*; see [it](http://a.b/c) and snake_case."
    assert protected(text) == [
        "`a b`",
        ":ref:`x`",
        "3.5",
        "*really*",
        "[it](http://a.b/c)",
        "snake_case",
    ]
