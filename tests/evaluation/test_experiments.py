import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import codemark
from codemark import Key
from codemark.scheme.table import Channel
from evaluation.corpora import tasks
from evaluation.freedom import bits_of_freedom
from evaluation.green_list import GreenList, marking_with_green_lists
from evaluation.texts import Corpus, Suspects, on_disk

KEY = Key(bytes(32))
CORPUS = Corpus({"module.py": Path(shlex.__file__).read_text("utf-8"), "empty.py": "x = 1\n"})
PROGRAM = "def total(nums):\n    res = 0\n    for num in nums:\n        res += num\n"


def task(number, solution="    return res\n"):
    test = "def check(candidate):\n    assert candidate([1, 2]) == 3\n"
    row = {"task_id": f"MBPP/{number}", "prompt": PROGRAM, "canonical_solution": solution}
    return json.dumps({**row, "test": test, "entry_point": "total"}) + "\n"


def run(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)


def test_suspects_get_the_p_values_of_verify():
    marked = CORPUS.marked(KEY)
    with on_disk(marked) as root:
        result = codemark.verify([root / name for name in marked], key=KEY)
    reported = {Path(file.path).name: file.log10_p for file in result.files}
    found = Suspects(marked).log10_p(KEY)
    assert found == pytest.approx([reported[name] for name in marked], abs=1e-3)
    assert found[0] < -3


def test_freedom_lies_in_functions():
    module, empty = bits_of_freedom(CORPUS)
    assert module > 10
    assert empty == 0


def test_green_lists_treat_the_variants_of_a_form_independently():
    first, second = (GreenList(KEY).phi(np.arange(4000), variant) > 0 for variant in (0, 1))
    assert [first.mean(), (first & second).mean()] == pytest.approx([0.5, 0.25], abs=0.03)


def test_the_marker_follows_the_green_lists():
    with marking_with_green_lists():
        marked = CORPUS.marked(KEY)
    before, after = (Suspects(texts).carriers[0] for texts in (CORPUS.texts, marked))
    assert (after.channel == Channel.FORMS).any()
    assert GreenList(KEY).log10_p(after) < GreenList(KEY).log10_p(before) - 1


def test_only_tasks_that_pass_are_measured(tmp_path):
    pytest.importorskip("matplotlib")
    lines = task(1) + task(2, "    return None\n") + task(3, None) + task(4)
    (tmp_path / "mbpp_release_v1.jsonl").write_text(lines)
    options = ("--only", "MBPP", "--keys", 2, "--output", tmp_path)
    assert run("evaluation.benchmarks", tmp_path, *options).returncode == 0
    (row,) = json.loads((tmp_path / "benchmarks.json").read_text())["tables"]["All tasks, 2 keys"]
    assert (row["Tasks"], row["pass@1"]) == (2, "1.0000")
    assert (tmp_path / "benchmarks.png").read_bytes().startswith(b"\x89PNG")


def test_a_marked_program_that_fails_counts_as_unmarked(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    from evaluation.benchmarks import Benchmark

    (tmp_path / "mbpp_release_v1.jsonl").write_text(task(1))
    broken = {"task1.py": CORPUS.marked(KEY)["module.py"]}
    monkeypatch.setattr(Corpus, "marked", lambda *_, **__: broken)
    outcome = Benchmark(tmp_path, "MBPP").measure([KEY])
    assert (outcome.passed.tolist(), outcome.marked.tolist()) == ([[False]], [[0.0]])


@pytest.mark.parametrize(
    ("contents", "complaint"),
    [
        (None, "holds no mbpp_release"),
        (b"", "holds no task with a solution"),
        (task(1).encode() + b"{oops\n", "line 2, is not in mxeval's format"),
        (b'{"task_id": "MBPP/1"}\n', "canonical_solution"),
        (b"[]\n", "line 1"),
        (b"\xff\n", "UnicodeDecodeError"),
    ],
)
def test_bad_data_is_named(tmp_path, contents, complaint):
    if contents is not None:
        (tmp_path / "mbpp_release_v1.jsonl").write_bytes(contents)
    with pytest.raises(SystemExit, match=complaint):
        tasks(tmp_path, "mbpp")


def test_the_driver_refuses_a_missing_folder_before_it_starts(tmp_path):
    done = run("evaluation", "quick", tmp_path / "none", "--output", tmp_path / "out")
    assert done.returncode == 1
    assert "is not a folder" in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_driver_says_what_it_skips(tmp_path):
    for name in ("mbpp", "mbjsp"):
        (tmp_path / f"{name}_release_v1.jsonl").write_text(task(1))
    done = run("evaluation", "full", tmp_path, "--only", "rewrite", "--output", tmp_path)
    assert done.returncode == 0
    assert "| rewrite | skipped: it needs --writer" in (tmp_path / "summary.md").read_text()
