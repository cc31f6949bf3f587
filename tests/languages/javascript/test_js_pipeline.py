"""JavaScript through the whole pipeline: discovery, units, the gate and the record."""

import json
import os
from pathlib import Path

import pytest

import codemark
from codemark.base.errors import CodemarkError
from codemark.gate.detection import detect_test_commands
from codemark.languages import markable_for

WORDS = "alpha bravo charlie delta foxtrot hotel india juliet kilo lima november oscar".split()
FUNCTION = """
/**
 * @param {object[]} arr - Records.
 */
function @Total(arr) {
  let cnt = 0;
  const msg = "@ is missing";
  for (const el of arr) {
    const len = el.@Size === undefined ? msg.length : el.@Size;
    cnt += len;
  }
  return cnt * 2;
}
"""
LIBRARY = "".join(FUNCTION.replace("@p", "\0").replace("@", w).replace("\0", "@p") for w in WORDS)
LIBRARY += "module.exports = { alphaTotal };\n"
MARKING = markable_for("x.ts")


def manifest(**scripts):
    return json.dumps({"scripts": scripts})


def test_marked_code_verifies_and_a_second_run_is_idle(project, keys):
    key, other = keys(2)
    root = project({"lib.js": LIBRARY})
    assert codemark.verify(root, key=key).verdict != "marked"
    codemark.mark(root, key=key, model="builtin", profile="dense")
    first = (root / "lib.js").read_text()
    assert codemark.verify(root, key=key).log10_p < -10
    assert codemark.verify(root, key=other).verdict != "marked"

    edited = first.replace('"', "'").replace(";\n", "\n").replace("kiloSize", "kiloWeight")
    project({"lib.js": edited})
    (file,) = codemark.mark(root, key=key, model="builtin", profile="dense", check=True).files
    assert file.reason == "1 unmarked: kiloTotal"


def test_the_gate_runs_npm_test_and_keeps_what_it_rejects(project, key):
    check = 'process.exit(+!/cnt \\+= len/.test(require("fs").readFileSync("lib.js", "utf8")));'
    library = LIBRARY[: LIBRARY.index("/**", 10)]
    root = project(
        {
            "lib.js": library,
            "test.js": 'require("./lib");' + check,
            "package.json": manifest(test="node test.js", posttest="exit 1"),
        }
    )
    result = codemark.mark(root, key=key, model="builtin", profile="dense")
    assert result.test_command == "npm test --ignore-scripts"
    assert "cnt += len" in (root / "lib.js").read_text()


@pytest.mark.parametrize(
    ("files", "commands"),
    [
        ({}, []),
        ({"package.json": manifest(test='echo "Error: no test specified" && exit 1')}, []),
        ({"package.json": manifest(test="jest")}, ["npm test"]),
        (
            {"package.json": manifest(test="jest", pretest="eslint .")},
            ["npm test --ignore-scripts"],
        ),
        (
            {"package.json": manifest(test="jest", pretest="tsc")},
            ["npm run pretest", "npm test --ignore-scripts"],
        ),
        ({"web/package.json": manifest(test="jest")}, ["npm --prefix web test"]),
    ],
)
def test_the_test_commands(project, files, commands):
    root = project({"web/a.ts": "", **files})
    assert detect_test_commands(root, [], [root / "web/a.ts"], os.environ) == commands


def test_a_mixed_project_runs_both_suites(project):
    root = project({"package.json": manifest(test="jest"), "test_a.py": ""})
    python, script = detect_test_commands(
        root, [root / "test_a.py"], [root / "a.py", root / "a.js"], os.environ
    )
    assert python.endswith("-m pytest -x -q") and script == "npm test"


def test_a_broken_manifest_is_a_one_line_error(project):
    root = project({"package.json": "{"})
    with pytest.raises(CodemarkError, match=r"package\.json is not a valid manifest"):
        detect_test_commands(root, [], [root / "a.js"], os.environ)


def test_what_is_not_the_projects_own_source_is_skipped(project, key):
    reasons = {
        "a.min.js": "a minified bundle",
        "packed.js": "a minified bundle",
        "a.d.ts": "a declaration file",
        "built.js": "generated",
        "a.test.ts": "a test",
        "twice.js": "it does not parse: line 2: Identifier 'a' has already been declared",
    }
    files = dict.fromkeys([*reasons, "node_modules/x/index.js"], LIBRARY)
    files["packed.js"] = "function f(a){if(a){return a*2}return 0}" * 20
    files["built.js"] += "//# sourceMappingURL=built.js.map\n"
    files["twice.js"] = "let a;\nlet a;\n"
    result = codemark.mark(
        project(files), key=key, model="builtin", profile="dense", run_tests=False
    )
    assert {file.path: file.reason for file in result.files} == reasons


def test_units_parse_by_themselves():
    source = b"""(function () {
  /** Doc. */
  function plain() {}
  class Shape {
    @logged
    area() {}
    scale = (by) => by; // codemark: skip
  }
  exports.table = { size: 1, read() {}, write: function () {} };
})();
"""
    units = MARKING.units(source)
    assert [u.name for u in units] == ["plain", "Shape.area", "Shape.scale", "read", "write"]
    assert [bool(u.frozen) for u in units] == [False, False, True, False, False]
    assert units[0].text(source) == b"  /** Doc. */\n  function plain() {}\n"
    for unit in units:
        assert MARKING.syntax_error(unit.text(source), Path("x.ts")) is None


@pytest.mark.parametrize(
    ("old", "new", "differing"),
    [
        ("arr", "items", []),
        ("@param {object[]} arr", "@param {object[]} items", ["docstrings"]),
        ("of arr", "of items", ["global names"]),
        ("alphaTotal(arr)", "alphaTotal(arr, more)", ["signatures"]),
        ("{ alphaTotal }", "{ bravoTotal }", ["code outside functions"]),
        ("cnt += len;", "cnt += len; // more", ["comments"]),
        ("return cnt", 'return require("fs") * cnt', ["imports", "global names"]),
    ],
)
def test_the_interface_ignores_only_a_complete_rename(old, new, differing):
    before, after = (
        MARKING.interface(t.encode(), True) for t in (LIBRARY, LIBRARY.replace(old, new))
    )
    assert [label for label in before if before[label] != after[label]] == differing
