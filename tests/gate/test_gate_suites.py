"""Real test runners, with tests that fail already, are flaky, or enforce coverage."""

import json
import os
from pathlib import Path

import pytest

from codemark.base.errors import CodemarkError
from codemark.gate.runners import Command
from codemark.gate.settings.sources import Sources

UNIT = "def {}(n):\n    idx = n\n    if idx < 0 or idx > 9:\n        return 0\n    return idx + 1\n"
PYTHON = "\n\n".join(map(UNIT.format, ("first", "second")))
FUNCTION = "function {}(n) {{\n  const idx = n;\n  return idx + 1;\n}}\n"
SCRIPT = "".join(map(FUNCTION.format, ("first", "second"))) + "exports.first = first;\n"
RENAME, WRONG = ("idx", "index"), ("+ 1", "+ 2")
SPLIT = ("< 0 or ", "< 0:\n        return 0\n    if ")
PYTEST = "import lib\ndef test_good(): assert lib.first(1) == 2\n"
UNITTEST = """\
import unittest, lib
class T(unittest.TestCase):
    def test_broken(self): assert False
    def test_good(self): assert lib.first(1) == 2
"""
NODE = """\
const assert = require("assert"), lib = require("./lib.js");
test("test_broken", (t) => { assert(false); });
test("test_good (1)", () => { assert.equal(lib.first(1), 2); });
"""
TAPE = """\
const test = require("tape"), lib = require("./lib.js");
test("a", (t) => { t.ok(false, "test_broken"); t.equal(lib.first(1), 2, "test_good"); t.end(); });
"""


def npm(script, tests, **more):
    manifest = json.dumps({"scripts": {"test": script}, **more})
    return {"lib.js": SCRIPT, "package.json": manifest, "a.test.js": tests}


@pytest.mark.parametrize(
    ("tool", "files", "command"),
    [
        ("pytest", {"lib.py": PYTHON, "test_a.py": "def test_broken(): 1/0\n" + PYTEST}, None),
        ("pytest", {"lib.py": PYTHON, "test_broken.py": "import gone", "test_c.py": PYTEST}, None),
        ("python", {"lib.py": PYTHON, "test_a.py": UNITTEST}, "python -m unittest"),
        ("node", npm("", 'const test = require("node:test");' + NODE), "node --test"),
        (
            "node",
            npm("", 'const test = require("node:test");' + NODE),
            "node --test-reporter=spec --test",
        ),
        ("mocha", npm("mocha a.test.js", "const test = it;" + NODE), None),
        ("tape", npm("", TAPE), "node a.test.js"),
        ("jest", npm("", NODE, jest={"transform": {}}), "jest"),
        ("vitest", npm("", NODE), "vitest run --globals"),
    ],
)
def test_a_test_that_already_fails_is_named_and_left_out(bench, needs, tool, files, command):
    needs(tool)
    opened = bench(files, test_command=command)
    assert "1 test failed before any change" in opened.said
    assert "test_broken" in opened.said
    assert "never load" not in opened.said
    suite = opened.gate.suite
    broken = {p: text.replace(b"+ 1", b"+ 2") for p, text in opened.gate.contents().items()}
    failure = suite.result(broken).failure
    assert ["test_good" in name for name in failure.names] == [True]
    assert not opened.admit(first=[RENAME])


def test_a_runner_that_stops_at_the_first_failure_is_refused(bench):
    tests = UNITTEST.replace("test_good", "test_able")
    with pytest.raises(CodemarkError, match="fail before any change"):
        bench({"lib.py": PYTHON, "test_a.py": tests}, test_command="python -m unittest -f")


def test_if_no_test_passes_the_cause_is_shown(project, cli):
    project({"lib.py": PYTHON, "test_a.py": "import price_matchers"})
    done = cli("mark", "lib.py")
    assert done.returncode == 2
    assert "import price_matchers" in done.stderr
    assert "No module named 'price_matchers'" in done.stderr.splitlines()[-1]


def counting(log):
    """A test that stands for all the slow ones."""
    return f"def test_slow(): open({str(log)!r}, 'a').write('.')\n"


@pytest.mark.parametrize("command", ["python -m pytest -x", "python -m unittest"])
def test_only_the_failed_tests_run_while_narrowing(bench, tmp_path, command):
    tests = UNITTEST.replace("def test_broken(self): assert False", counting(tmp_path / "runs"))
    opened = bench(
        {"lib.py": PYTHON, "test_a.py": tests.replace("slow()", "slow(_)")}, test_command=command
    )
    assert not opened.admit(first=[RENAME, WRONG], second=[RENAME])
    assert list(opened.dropped) == [("first", "+ 2")]
    assert "test_good" in opened.dropped["first", "+ 2"]
    assert opened.saved == PYTHON.replace(*RENAME)
    assert (tmp_path / "runs").read_text() == "..."


@pytest.mark.parametrize("command", ["python -m unittest", "python -m unittest 2>/dev/null"])
@pytest.mark.parametrize("lost", [{2, 3}, {2, 4, 6, 8}])
def test_a_flaky_test_costs_nothing(bench, tmp_path, command, lost):
    log = repr(str(tmp_path / "runs"))
    race = f"print(file=open({log}, 'a')); assert len(open({log}).read()) not in {lost}"
    files = {"lib.py": PYTHON, "test_a.py": UNITTEST.replace("assert False", race)}
    opened = bench(files, test_command=command)
    assert not opened.admit(first=[RENAME, SPLIT], second=[RENAME])
    assert not opened.dropped


def test_tests_that_break_for_good_blame_no_edit(bench, tmp_path):
    opened = bench({"lib.py": PYTHON}, test_command=f"test ! -e {tmp_path}/down")
    (tmp_path / "down").touch()
    with pytest.raises(CodemarkError, match="fail whatever the edits"):
        opened.admit(first=[RENAME])


def test_a_failure_that_needs_an_earlier_test_is_found(bench):
    tests = UNITTEST.replace("assert False", "lib.seen = lib.first(1)").replace(
        "lib.first(1) == 2", "getattr(lib, 'seen', 2) == 2"
    )
    opened = bench({"lib.py": PYTHON, "test_a.py": tests}, test_command="python -m unittest")
    opened.admit(first=[RENAME, WRONG], second=[RENAME])
    assert list(opened.dropped) == [("first", "+ 2")]


@pytest.mark.parametrize(
    "settings",
    [
        {".coveragerc": "[report]\nfail_under = 100"},
        {"pytest.ini": "[pytest]\naddopts = --cov=lib --cov-fail-under=100"},
    ],
)
def test_enforced_coverage_is_kept(bench, needs, settings):
    needs("coverage")
    tests = PYTEST + "    \nfor n in (-1, 1, 10): lib.second(n)\nlib.first(-1)\n"
    opened = bench({"lib.py": PYTHON, "test_a.py": tests, **settings})
    assert ("split-guard", 0) not in opened.avoided
    assert not opened.admit(first=[RENAME, SPLIT], second=[SPLIT])
    assert opened.dropped == {("first", SPLIT[1]): "coverage: a line that no test runs"}
    assert opened.gate.suite.runs == 3


@pytest.mark.parametrize(
    ("tool", "script", "settings"),
    [
        ("c8", "c8 --check-coverage --lines 50 node --test", {}),
        ("jest", "jest", {"jest": {"coverageThreshold": {"global": {"lines": 50}}}}),
    ],
)
def test_enforced_javascript_coverage_is_kept(bench, needs, tool, script, settings):
    needs(tool)
    tests = 'const test = require("node:test");' * (tool == "c8") + NODE.replace("false", "true")
    opened = bench(npm(script, tests, **settings))
    guard = ("  return", "  if (n < 0) {\n    return 0;\n  }\n  return")
    assert not opened.admit(first=[RENAME, guard])
    assert [(edit, why[:9]) for edit, why in opened.dropped.items()] == [
        (("first", guard[1]), "coverage:")
    ]


def test_the_copy_needs_no_symbolic_links(bench, project, monkeypatch):
    root = project({"data/n": "1", "node_modules/x/index.js": "", "env/pyvenv.cfg": ""})
    (root / "alias").symlink_to("data")
    (root / "loop").symlink_to(".")

    def refuse(*arguments, **keywords):
        raise OSError(1314, "A required privilege is not held by the client")

    monkeypatch.setattr(os, "symlink", refuse)
    monkeypatch.setattr(Path, "symlink_to", refuse)
    command = "cat alias/n node_modules/x/index.js env/pyvenv.cfg && ! grep -F '+ 2' lib.py"
    opened = bench({"lib.py": PYTHON}, test_command=command)
    assert list(opened.admit(first=[WRONG], second=[RENAME])) == ["first"]


def test_a_workspace_package_is_loaded_from_the_copy(bench, project):
    root = project({"node_modules/@shop/other/index.js": ""})
    (root / "node_modules/@shop/lib").symlink_to("../../packages/lib")
    command = """node -e 'process.exit(require("@shop/lib").first(1) - 2)'"""
    opened = bench({"packages/lib/index.js": SCRIPT}, test_command=command)
    assert list(opened.admit(first=[WRONG])) == ["first"]


@pytest.mark.parametrize(
    ("scripts", "only"),
    [
        ({"test": "xo && mocha"}, r"npm test -- '--grep=adds \(1\)'"),
        (
            {"test": "npm run unit", "unit": "jest"},
            r"npm test -- -- '--testNamePattern=adds \(1\)'",
        ),
        ({"test": "mocha && tsd"}, None),
        ({"test": "npm run test"}, None),
    ],
)
def test_how_npm_is_asked_for_some_tests(project, scripts, only):
    sources = Sources(project({"package.json": json.dumps({"scripts": scripts})}))
    assert Command.of("npm test", sources).only(["Sums\nadds (1)"]) == only
