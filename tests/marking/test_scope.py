"""No source file is passed over in silence, and a new language fails no check unasked."""

import json

import pytest

import codemark
from codemark.marking import scope

PYTHON = "def double(values):\n    res = [2 * val for val in values]\n    return res\n"
SCRIPT = "export function twice(val) {\n  const res = 2 * val;\n  return res;\n}\n"
OTHERS = {
    "a.kt": "codemark cannot mark .kt files",
    "b.erl": "codemark cannot mark .erl files",
    "bin/run": "codemark cannot mark a script that has no suffix",
    "vendor/c.kt": "vendored",
}


def skipped(files):
    return {f["path"]: f["reason"] for f in files if f.get("status", "skipped") == "skipped"}


def test_every_source_file_is_marked_or_listed(project, cli):
    project(dict.fromkeys(OTHERS, "#!x\n") | {"a.py": PYTHON, "notes.md": "a\n", "LICENSE": "b\n"})
    assert "skipped: a.kt: codemark cannot mark .kt files" in cli("mark", ".", "--no-tests").stdout
    assert skipped(json.loads(cli("mark", ".", "--json").stdout)["files"]) == OTHERS
    assert skipped(json.loads(cli("status", "--json").stdout)["skipped"]) == OTHERS
    assert "4 not covered" in cli("status").stdout
    done = cli("mark", ".", "--check")
    assert done.returncode == 0
    assert done.stdout.endswith("Nothing is unmarked in 1 file; 3 more went unchecked.\n")


def test_many_files_of_one_kind_take_one_line(project, cli):
    project({f"{number}.kt": "" for number in range(9)})
    assert "4.kt and 4 more: codemark cannot" in cli("mark", ".").stdout


@pytest.fixture
def newcomer(project, key, monkeypatch):
    """`check()` in a project whose Python is marked, as if JavaScript were a new language."""
    monkeypatch.setitem(scope._ALWAYS_CHECKED, "guided", ("python",))
    root = project({"a.py": PYTHON, "b.js": SCRIPT, "c.js": SCRIPT.replace("2", "3")})
    codemark.mark("a.py", key=key, model="builtin", run_tests=False)
    return lambda: {f.path: f for f in codemark.mark(root, key=key, check=True).files}


def test_a_new_language_gets_a_notice_until_it_is_marked(newcomer, key):
    assert not any(file.units_unmarked for file in newcomer().values())
    assert "javascript is not checked until you mark it" in newcomer()["b.js"].reason
    codemark.mark("b.js", key=key, model="builtin", run_tests=False)
    assert [file.units_unmarked for file in newcomer().values()] == [0, 0, 1]


def test_a_setting_opts_in(newcomer, project):
    project({"codemark.toml": 'check_languages = ["javascript"]'})
    assert [file.units_unmarked for file in newcomer().values()] == [0, 1, 1]
    project({"codemark.toml": 'check_languages = ["cobol"]'})
    with pytest.raises(codemark.CodemarkError, match="cannot mark 'cobol'; choose from"):
        newcomer()
