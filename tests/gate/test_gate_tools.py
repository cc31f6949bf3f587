"""The project's real linters, type checkers and formatters, on edits made by hand."""

import json
import os
import sys

import pytest

from codemark.base.errors import CodemarkError

PYTHON = """\
def first(rows: list[int]) -> int:
    idx = len(rows)
    print(idx)
    return idx + 1


def second(rows: list[int]) -> int:
    val = sum(rows)
    spare = 1
    return val + 2
"""
SCRIPT = """\
export function first(rows) {
  const idx = rows.length;
  return idx === 1;
}

export function second(rows) {
  const val = rows.length;
  return val == 2;
}
"""
RENAME, LONGER = ("idx", "index"), ("    print(", "    print()\n    print(")
UNUSED = ("    return", "    extra = 0\n    return")
MISTYPED = (" + 1", ' + ""')
LOOSE = (" === 1", " == 1")
ELSEWHERE = {"filePath": "gone/lib.js", "messages": [{"line": 1, "message": "No."}]}
PYTHON_TOOLS = [
    ("ruff", {"ruff.toml": "fix = true\nunsafe-fixes = true\nlint.select = ['F']"}, UNUSED, "F841"),
    ("flake8", {"tox.ini": "[testenv:lint]\ncommands = flake8 ."}, UNUSED, "F841"),
    ("pylint", {".pylintrc": "[MAIN]\ndisable=C"}, UNUSED, "unused-variable"),
    ("mypy", {"setup.cfg": "[mypy]\ninstall_types=1\nnon_interactive=1"}, MISTYPED, "operator"),
    ("pyright", {"pyrightconfig.json": "{}"}, MISTYPED, "reportOperatorIssue"),
    ("ty", {"ty.toml": "terminal.output-format = 'github'"}, MISTYPED, "unsupported-operator"),
    ("ty", {"Makefile": "types:\n\tuvx ty check --fix ."}, MISTYPED, "unsupported-operator"),
]


def snapshot(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


@pytest.mark.parametrize(("tool", "settings", "fault", "code"), PYTHON_TOOLS)
def test_a_new_finding_costs_only_its_edit(bench, needs, tool, settings, fault, code):
    needs(tool)
    opened = bench({"my lib.py" if tool == "flake8" else "lib.py": PYTHON, **settings})
    assert not opened.admit(first=[RENAME, fault, LONGER], second=[("spare", "reserve")])
    assert list(opened.dropped) == [("first", fault[1])]
    assert opened.dropped["first", fault[1]].startswith(f"{tool}: {code} ")
    expected = PYTHON.replace(*RENAME).replace(*LONGER).replace("spare", "reserve")
    assert opened.saved == expected


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("eslint", {"eslint.config.mjs": "export default [{ rules: { eqeqeq: 2 } }]"}),
        ("biome", {"biome.json": '{"formatter": {"enabled": false}}'}),
    ],
)
def test_a_javascript_linter(bench, needs, tool, settings):
    needs(tool)
    opened = bench({"lib.js": SCRIPT, **settings})
    assert not opened.admit(first=[LOOSE, RENAME], second=[("val", "value")])
    assert [(edit, why.split(":")[0]) for edit, why in opened.dropped.items()] == [
        (("first", " == 1"), tool)
    ]
    assert opened.saved == SCRIPT.replace(*RENAME).replace("val", "value")


def test_tsc_follows_references_and_writes_nothing_here(bench, needs, project):
    needs("tsc")
    options = {"composite": True, "lib": ["es5"], "tsBuildInfoFile": "node_modules/.tmp/state"}
    opened = bench(
        {
            "src/lib.ts": SCRIPT.replace("(rows)", "(rows: string[])"),
            "tsconfig.json": '{"files": [], "references": [{"path": "./app.json"}], /* Vite */}',
            "app.json": json.dumps({"compilerOptions": options, "include": ["src"]}),
            "node_modules/.tmp/other": "",
        }
    )
    before = snapshot(project({}))
    opened.admit(first=[RENAME, ("=== 1", '=== "1"')])
    assert opened.dropped["first", '=== "1"'].startswith("tsc: TS2367")
    assert opened.gate.suite.loaded == {opened.files[0].path}
    assert snapshot(project({})) == before
    assert os.listdir(opened.gate.suite.scratch.root / "src") == ["lib.ts"]


def test_a_suppression_that_became_unused_is_a_finding(bench):
    code = PYTHON.replace("print(idx)", "print(idx == None)  # noqa: E711")
    opened = bench({"lib.py": code, "ruff.toml": "lint.select = ['E']"})
    opened.admit(first=[RENAME, ("== None", "is None")])
    assert {edit: why[:12] for edit, why in opened.dropped.items()} == {
        ("first", "is None"): "ruff: RUF100"
    }


def test_settings_above_a_package_apply(bench):
    files = {"pkg/lib.py": PYTHON, "ruff.toml": "lint.select = ['T20']", ".git/HEAD": ""}
    opened = bench(files, ["lib.py"], root="pkg")
    assert opened.admit(first=[LONGER])["first"].startswith("ruff: T201")


@pytest.mark.parametrize(
    ("tool", "name", "settings"),
    [
        ("ruff", "lib.py", {"ruff.toml": "lint.select = ['F']"}),
        ("black", "lib.py", {".pre-commit-config.yaml": "repos:\n- hooks:\n  - id: black"}),
        ("prettier", "lib.js", {".prettierrc": "{}"}),
        ("biome", "lib.js", {"biome.json": '{"formatter": {"indentStyle": "space"}}'}),
    ],
)
def test_edits_are_formatted_where_the_file_was_clean(bench, needs, tool, name, settings):
    needs(tool)
    code = PYTHON if name == "lib.py" else SCRIPT
    untidy = code.replace("first", "third").replace("second", "fourth").replace("val =", "val  =")
    files = {name: "\ufeff" + code.replace("\n", "\r\n"), f"un{name}": untidy, **settings}
    opened = bench(files, [name, f"un{name}"])
    edits = [RENAME, ("index = ", "index   = ")]
    opened.admit(first=edits, third=edits)
    clean, other = opened.gate.contents().values()
    assert clean.decode() == files[name].replace(*RENAME)
    assert other.decode() == untidy.replace(*RENAME).replace(*edits[1])


def test_a_formatters_timeout_is_called_one(bench):
    opened = bench({"lib.py": PYTHON}, format_command="sleep 9 #", test_timeout=0.2)
    with pytest.raises(CodemarkError, match=r"timed out after 0\.2 s; raise --test-timeout"):
        opened.admit(first=[RENAME])
        opened.gate.contents()


@pytest.mark.parametrize(
    "command",
    [
        "! grep -Hn 'extra\\|spare\\|reserve' lib.py",
        "ruff check --isolated --select F841 lib.py",
        "ruff check --isolated --select F841 --output-format concise --exit-zero",
        "! grep -q extra lib.py",
        "echo broken in 0.$$ s; grep extra lib.py; false",
    ],
)
def test_any_check_command(bench, command):
    opened = bench({"lib.py": PYTHON}, run_tests=False, check_commands=(command,))
    assert not opened.admit(first=[RENAME, UNUSED, LONGER], second=[("spare", "reserve")])
    assert list(opened.dropped) == [("first", UNUSED[1])]


def test_a_missing_check_command_is_an_error(bench):
    with pytest.raises(CodemarkError, match=r"`no-such-linter` failed .*not found"):
        bench({"lib.py": PYTHON}, check_commands=("no-such-linter",))


def test_all_units_are_narrowed_in_the_same_few_runs(bench, tmp_path):
    units = [PYTHON.split("\n\n\n")[0].replace("first", f"f{number}") for number in range(30)]
    command = f"echo >> {tmp_path}/runs; ! grep -Hn extra lib.py"
    opened = bench({"lib.py": "\n\n".join(units) + "\n"}, check_commands=(command,))
    opened.admit(**{name: [RENAME, UNUSED, LONGER] for name in opened.jobs})
    assert set(opened.dropped) == {(name, UNUSED[1]) for name in opened.jobs}
    assert len((tmp_path / "runs").read_text()) == 3


@pytest.mark.parametrize("shown_at", ["def first", "def second"])
def test_a_finding_far_from_its_cause(bench, shown_at):
    command = f"! (grep -q extra lib.py && grep -Hn '{shown_at}' lib.py)"
    opened = bench({"lib.py": PYTHON}, check_commands=(command,))
    assert not opened.admit(first=[RENAME, UNUSED, LONGER], second=[("val", "value")])
    assert list(opened.dropped) == [("first", UNUSED[1])]
    assert "value" in opened.saved


def test_an_edit_beside_a_finding_is_not_dropped_with_its_cause(bench):
    opened = bench({"lib.py": PYTHON}, check_commands=("! grep -Hn index lib.py",))
    assert not opened.admit(first=[RENAME, ("+ 1", "+ (1)")])
    assert list(opened.dropped) == [("first", "index")]


def test_a_later_change_is_judged_on_top_of_the_accepted_one(bench):
    opened = bench({"lib.py": PYTHON, "ruff.toml": "lint.select = ['F']"})
    assert not opened.admit(first=[RENAME])
    assert list(opened.admit(first=[UNUSED], second=[("val", "value")])) == ["first"]
    assert opened.saved == PYTHON.replace(*RENAME).replace("val", "value")


def fake_eslint(project, body):
    root = project({"node_modules/.bin/eslint": f"#!/bin/sh\n{body}\n", ".eslintrc": "{}"})
    (root / "node_modules/.bin/eslint").chmod(0o755)


@pytest.mark.parametrize(
    ("failing", "reason"),
    [
        ("{ echo Oops; exit 2; }", "eslint failed (Oops)"),
        ("sleep 9", "eslint did not finish"),
        (f"{{ echo '{json.dumps([ELSEWHERE])}'; exit 1; }}", "eslint reported on gone/lib.js"),
    ],
)
def test_a_tool_that_breaks_does_not_pass_for_clean(bench, project, failing, reason):
    fake_eslint(project, f"grep -q index lib.js && {failing}; echo []")
    opened = bench({"lib.js": SCRIPT}, test_timeout=0.5)
    assert opened.admit(first=[RENAME], second=[("val", "value")])["first"].startswith(reason)
    assert opened.saved == SCRIPT.replace("val", "value")


def test_a_tool_that_is_broken_or_absent_is_named(bench, project, monkeypatch):
    fake_eslint(project, "echo 'Error: no such plugin'; exit 2")
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable))
    said = bench({"lib.js": SCRIPT, "biome.json": "{}"}).said
    assert "eslint failed (Error: no such plugin) before any change" in said
    assert "not installed, and so not run: biome" in said


def test_the_key_never_reaches_a_tool(bench, project, key, monkeypatch, tmp_path):
    monkeypatch.setenv("CODEMARK_KEY", key.secret.hex())
    fake_eslint(project, f"env > {tmp_path}/seen; echo []")
    bench({"lib.js": SCRIPT})
    assert key.secret.hex() not in (tmp_path / "seen").read_text()


def test_the_api_key_reaches_neither_a_tool_nor_the_tests(bench, project, monkeypatch, tmp_path):
    monkeypatch.setenv("CODEMARK_API_KEY", "sk-0123456789")
    fake_eslint(project, f"env > {tmp_path}/tool; echo []")
    bench({"lib.js": SCRIPT}, test_command=f"env > {tmp_path}/tests")
    for name in ("tool", "tests"):
        seen = (tmp_path / name).read_text()
        assert "PATH=" in seen and "sk-0123456789" not in seen
