import json

import pytest

import codemark
from codemark.languages import markable_for
from codemark.languages.prose import protected
from codemark.models import causal
from codemark.models.choice import ModelChoice
from codemark.models.entailment import Entailment
from codemark.project.config import Config

LIB = """\
def squares(values):
    res = list(x * x for x in values)
    return res


def count(values, wanted):
    found = 0
    for value in values:
        if value == wanted:
            found = found + 1
    return found


def area(width, height):
    return max(width * height, 0)


def checksum(values, size):
    total = 0
    weight = 1
    for i in range(0, size):
        total = total + values[i]
        weight = weight * 3
    result = total * weight
    return result
"""
CHECK = """\
from lib import *
assert squares([2, -3]) == [4, 9] and squares([]) == []
assert count([1, 2, 1], 1) == 2 and count([3], 1) == 0
assert area(2, 3) == 6 and area(-1, 3) == 0
assert checksum([4, 5, 6], 2) == 81
"""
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


@pytest.fixture(scope="module")
def loaded(smollm):
    return causal.load(smollm, "cpu", for_writing=True)


@pytest.fixture
def model(smollm, loaded, monkeypatch):
    """The model, loaded once for all tests."""
    monkeypatch.setattr(ModelChoice, "causal", loaded)
    return smollm


def test_a_real_model_rewrites_python(project, key, model):
    root = project({"lib.py": LIB, "check.py": CHECK})
    result = codemark.mark(
        "lib.py", key=key, model=model, mode="rewrite", test_command="python check.py"
    )
    assert result.files[0].units_rewritten >= 1
    exec((root / "lib.py").read_text() + CHECK.partition("\n")[2], {})
    log = [json.loads(line) for line in (root / ".codemark/rewrite.log").read_text().splitlines()]
    assert {entry["kept"] for entry in log} == {True, False}


def test_a_real_model_rewrites_c(project, key, model):
    functions = (
        "int twice(int n) {\n    int result = n + n;\n    return result;\n}\n"
        "int area(int w, int h) {\n    return w * h;\n}\n"
        "int mix(int a, int b) {\n    a = a + b;\n    b = b * a;\n    a = a - 1;\n"
        "    int sum = a + b;\n    return sum;\n}\n"
        "int next(int n) {\n    n = n + 1;\n    return n;\n}\n"
    )
    wrong = "twice(3) != 6 || area(2, 5) != 10 || next(4) != 5 || mix(2, 3) != 19"
    main = f'#include "lib.c"\nint main(void) {{ return {wrong}; }}\n'
    project({"lib.c": functions, "main.c": main})
    command = "cc main.c && ./a.out"
    result = codemark.mark("lib.c", key=key, model=model, mode="rewrite", test_command=command)
    assert result.files[0].units_rewritten >= 1


def test_a_real_model_marks_prose_only_on_request(project, key, model):
    root = project({"notes.md": STRUCTURE + RUNNING_TEXT})
    options = {"key": key, "model": model, "mode": "rewrite"}
    assert codemark.mark(".", **options).files == ()
    before = codemark.verify("notes.md", key=key).log10_p
    project({"codemark.toml": "prose = true\ncandidates = 3\nrounds = 0"})
    assert codemark.mark(".", **options).files[0].units_rewritten >= 1
    assert (root / "notes.md").read_text().startswith(STRUCTURE)
    assert codemark.verify("notes.md", key=key).log10_p < before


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
