"""What the plain profile leaves alone, and when it goes further."""

import argparse
import inspect
import re
import subprocess
import sys
import tarfile

import pytest

import codemark
from codemark.guided import stage
from codemark.languages import markable_for, spacing
from codemark.languages.naming.faithful import is_faithful

GUARDED = """\
def load_{word}(source):
    payload = source.fetch_{word}()
{gap}    if payload is None:
        raise LookupError("no {word} has been stored here")
{gap}    try:
        return payload.decode_{word}()
    except UnicodeError as err:
        source.report_{word}(err)
"""
WORDS = "alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima".split()


def module(gaps):
    pairs = zip(WORDS * 3, gaps, strict=False)
    return "\n\n".join(GUARDED.format(word=f"{w}{n}", gap=g) for n, (w, g) in enumerate(pairs))


@pytest.fixture
def outputs(project, keys, tmp_path):
    """`outputs(text)` gives the text as several keys mark it, too weakly to flip any form."""

    def mark(text, count=4, **others):
        root = project({"a.py": text, "codemark.toml": "strength = 0.4", **others})
        for key in keys(count):
            out = tmp_path / "out"
            codemark.mark(root / "a.py", key=key, model="builtin", run_tests=False, output=out)
            yield (out / "a.py").read_text()

    return mark


def blank_lines_inside(text):
    return len(re.findall(r"\n\n    ", text))


@pytest.mark.parametrize("gap", ["", "\n"])
def test_a_habit_of_spacing_is_kept(outputs, gap):
    text = module([gap] * 30)
    marked = outputs(text, 2)
    assert set(map(blank_lines_inside, marked)) == {blank_lines_inside(text)}


def test_one_file_follows_the_rest_of_the_project(outputs):
    text = module([""])
    assert any(map(blank_lines_inside, outputs(text, 8, **{"b.py": module(["", "\n"] * 15)})))
    assert not any(map(blank_lines_inside, outputs(text, 8, **{"b.py": module([""] * 30)})))


def test_a_formatter_keeps_the_blank_lines(outputs):
    for marked in outputs(module(["", "\n"] * 5), 2):
        for tool in (["black", "-q"], ["ruff", "format"]):
            command = [sys.executable, "-m", *tool, "-"]
            assert subprocess.check_output(command, input=marked, text=True) == marked


def test_guards_in_a_row_are_spaced_alike(outputs):
    guards = (f"    if box.{w}:\n        box.drop_{w}()\n" + "\n" * (len(w) % 2) for w in WORDS)
    text = "def check(box):\n" + "".join(guards).rstrip() + "\n"
    assert {blank_lines_inside(marked) for marked in outputs(text, 8)} == {0, len(WORDS) - 1}


def test_neighbours_treat_a_name_alike(outputs):
    used = [set(re.findall(r" as (\w+)", marked)) for marked in outputs(module([""] * 4), 8)]
    assert {len(names) for names in used} == {1} and len(set().union(*used)) > 1


def test_a_name_stays_if_a_neighbour_must_keep_it(outputs):
    text = module([""]) + "\n\ndef report(err):\n    print(err)\n"
    assert all(" as err:" in marked for marked in outputs(text, 8))


def test_a_word_is_spelled_one_way_in_a_function(outputs):
    text = "def send(msg, port):\n    msg_bytes = msg.encode()\n    port.write(msg_bytes)\n"
    assert set(outputs(text, 8)) == {text}


def test_a_model_s_names_become_options(outputs, monkeypatch):
    def suggest(files, model, progress):
        return {job: {"payload": ("body", "source")} for f in files for job in f.open_units}

    monkeypatch.setattr(stage, "suggest", suggest)
    names = {re.search(r"(\w+) = source", marked)[1] for marked in outputs(module([""]), 8)}
    assert names == {"payload", "body"}


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ("msg", "message", True),
        ("exc", "error", True),
        ("num_rows", "row_count", True),
        ("r", "result", True),
        ("entry", "item", False),
        ("directory", "folder", False),
        ("pending", "waiting", False),
        ("result", "outcome", False),
        ("length", "file_length", False),
        ("x", "item_count", False),
        ("max_param_length", "max_parameter_len", False),
        ("perms", "permutations", False),
        ("cur", "current", False),
        ("cur_idx", "cur_index", True),
        ("tag", "grouped_tag", False),
        ("d", "config_element", False),
        ("old_path", "prior_path", False),
    ],
)
def test_a_name_keeps_its_meaning(old, new, kept):
    assert is_faithful(old, new) == kept


@pytest.mark.parametrize(
    "body",
    [
        '"""Doc."""\nif a:\n    b()',
        "import os\nif a:\n    b()",
        "if a:\n    def f():\n        pass\nb()",
        "a()\nb()",
        "a()\n\n\nif a:\n    b()",
        "a()\n# Why.\n\nif a:\n    b()",
    ],
)
def test_gaps_that_mean_something_are_no_choice(body):
    source = "def f():\n    " + body.replace("\n", "\n    ") + "\n"
    assert not list(spacing.gaps(source.encode(), markable_for("a.py").dialect))


def test_it_goes_further_only_for_a_conclusive_mark(project, key, caplog):
    def mark(path):
        caplog.clear()
        return codemark.mark(path, key=key, model="builtin", run_tests=False)

    root = project(
        {
            "small.py": module(["", "\n"] * 8),
            "codemark.toml": 'disable = ["message-variable", "new-variable", "walrus"]',
            "large.py": inspect.getsource(argparse),
        }
    )
    assert mark(root / "small.py").log10_p > -6 and "plain edits only" in caplog.text
    assert mark(root / "large.py").log10_p < -9 and "less usual" in caplog.text
    project({"later.py": module([""] * 3).replace("source", "store")})
    mark(root / "later.py")
    assert "plain edits only" not in caplog.text


CALLS = """\
import json
from collections import OrderedDict
from elsewhere import imported


def own(colour=None, depth=None):
    return colour, depth


def spread(**options):
    return list(options)


def use(a, b, box):
    {call}
"""


@pytest.mark.parametrize(
    ("call", "swaps"),
    [
        ("own(colour=a, depth=b)", True),
        ("own(colour=box.pop(), depth=1)", True),
        ("json.dumps(a, indent=2, sort_keys=True)", True),
        ("own(colour=box.pop(), depth=box.pop())", False),
        ("own(colour=a, depth=(a := 2))", False),
        ("spread(colour=a, depth=b)", False),
        ("dict(colour=a, depth=b)", False),
        ("OrderedDict(colour=a, depth=b)", False),
        ("imported(colour=a, depth=b)", False),
        ("box.own(colour=a, depth=b)", False),
        ("own = box; own(colour=a, depth=b)", False),
    ],
)
def test_keywords_trade_places_only_where_nothing_can_tell(project, call, swaps):
    path = project({"a.py": CALLS.format(call=call)}) / "a.py"
    python, source = markable_for(path), path.read_bytes()
    style = python.survey(path.parent, [path], False).style(path, source)
    assert bool([*python.alternatives(python.units(source)[-1].text(source), style)]) == swaps


def test_code_too_small_for_the_registry_gets_what_blind_evidence_it_can(project, key, caplog):
    text = "".join(
        f"def {word}(box):\n    return round(box.{word}_size, 2)\n\n\n" for word in WORDS
    )
    path = project({"a.py": text}) / "a.py"
    codemark.mark(path, key=key, model="builtin", run_tests=False)
    assert path.read_text() != text and "less usual" in caplog.text


@pytest.mark.parametrize(
    ("profile", "head", "renames"),
    [("plain", "", False), ("dense", "", True), ("dense", "export ", False)],
)
def test_a_script_s_parameters_change_only_when_dense(project, keys, profile, head, renames):
    text = head + "function longest(arr) {\n  return arr.slice(1).sort().length;\n}\n"
    path = project({"a.js": text}) / "a.js"
    options = {"model": "builtin", "run_tests": False, "diff": True, "profile": profile}
    diffs = [codemark.mark(path, key=key, **options).files[0].diff or "" for key in keys(3)]
    assert any(f"-{head}function" in diff for diff in diffs) == renames


def test_generated_neighbours_are_allowed_for(project, key):
    generated = "# This file is generated. Do not edit.\n" + inspect.getsource(tarfile)
    root = project({"own.py": inspect.getsource(argparse), "made.py": generated})
    codemark.mark(root, key=key, model="builtin", run_tests=False)
    assert (root / "made.py").read_text() == generated
    assert codemark.verify(root, key=key, blind=True).log10_p < -9
