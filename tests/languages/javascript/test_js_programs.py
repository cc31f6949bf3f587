"""Programs that a careless rename or rewrite would change, marked with no test to lean on."""

import shutil
import subprocess
from pathlib import Path

import pytest

import codemark

PROGRAMS = sorted((Path(__file__).parent / "programs").iterdir())
SHOWN = """
function area(len, num) {
  const tmp = len * 2;
  return num === 0 ? tmp : num;
}
function other(arr) {
  let cnt = 0;
  for (const el of arr) cnt++;
  return cnt;
}
"""


def output(path):
    done = subprocess.run(["node", path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def marked(project, monkeypatch):
    """`marked(files, key)` gives the texts after marking, with the grammar as the only parser."""

    def mark(files, key):
        root = project(files)
        shutil.rmtree(root / ".codemark", ignore_errors=True)
        with monkeypatch.context() as patch:
            patch.setenv("PATH", "")
            result = codemark.mark(root, key=key, model="builtin", profile="dense", run_tests=False)
        reasons = [unit.reason for file in result.files for unit in file.left_alone]
        assert not [reason for reason in reasons if reason.startswith(("it changes", "it does"))]
        return {name: (root / name).read_text() for name in files}

    return mark


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.name)
def test_a_program_prints_the_same_under_many_keys(program, marked, keys):
    original, expected, texts = program.read_text(), output(program), set()
    for key in keys(12):
        text = marked({program.name: original}, key)[program.name]
        if text not in texts:
            texts.add(text)
            assert output(program.name) == expected, text
    assert texts == {original} if program.stem == "injection" else len(texts) > 6


@pytest.mark.parametrize(
    "reader",
    [
        "console.log(area.toString());",
        "console.log(`${area}`, String(area));",
        "function show(fn) { return fn.toString(); }\nshow(area);",
    ],
)
def test_only_a_function_whose_text_is_read_is_frozen(reader, marked, key):
    text = marked({"a.js": f"{SHOWN}{reader}\nmodule.exports = other;\n"}, key)["a.js"]
    area, other = SHOWN.split("function other")
    assert area in text
    assert other not in text


def test_another_file_can_read_the_text(marked, key):
    files = {"a.js": SHOWN, "b.js": 'const { area } = require("./a");\nprint(String(area));\n'}
    assert SHOWN.split("function other")[0] in marked(files, key)["a.js"]


def test_parameters_stay_where_a_framework_injects_by_name(marked, keys):
    files = {"a.js": SHOWN, "app.js": 'angular.module("app", []);\n'}
    texts = [marked(files, key)["a.js"] for key in keys(4)]
    assert all("area(len, num)" in text and "other(arr)" in text for text in texts)
    assert any(text != SHOWN for text in texts)
