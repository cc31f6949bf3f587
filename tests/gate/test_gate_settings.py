"""What the marker is told to stay clear of, from settings alone."""

import json
import subprocess

import pytest

from codemark.gate.settings import javascript, python
from codemark.gate.settings.objections import avoided_under
from codemark.languages import rule_names

NEW, ELSE, MESSAGE = ("new-variable", 1), ("else-after-exit", 1), ("message-variable", 0)
IF, SPLIT, NEGATED = ("conditional-assignment", 0), ("split-guard", 0), ("branch-order", 1)
BLOCK, SORTED, BLANK = ("arrow-body", 1), ("case-order", 0), ("blank-line", 0)
ELSE_IF, DEFAULT = ("else-if-after-exit", 1), ("default-value", 1)
HOOK = "repos:\n- repo: x\n  hooks:\n  - id: {}\n"


def ruff(text):
    return {"pyproject.toml": f"[tool.ruff.lint]\n{text}\n"}


def flat(text):
    return {"eslint.config.mjs": text}


PYTHON = [
    ({}, [], [NEW, ELSE, MESSAGE, IF, SPLIT]),
    (ruff('select = ["E", "F", "S", "T"]'), [], [NEW, ELSE, MESSAGE, IF]),
    (ruff('select = ["RET"]\nignore = ["RET504"]'), [ELSE], [NEW]),
    (ruff('extend-select = ["RET504"]\nignore = ["RET"]'), [NEW], [ELSE]),
    (ruff('select = ["ALL"]\nignore = ["EM", "TRY003"]'), [NEW, ELSE, IF, SPLIT], [MESSAGE]),
    (ruff('select = ["pedantic"]\nignore = ["if-else-assignment-to-same-variable"]'), [ELSE], [IF]),
    (ruff('select = ["PL"]'), [SPLIT], [MESSAGE]),
    (ruff('select = ["PLR0914"]'), [], [NEW]),
    (ruff('select = ["PLR0914"]\npreview = true'), [NEW], []),
    (ruff('select = ["EM", "SIM"]\nper-file-ignores = {"src/**/*.py" = ["EM"]}'), [IF], [MESSAGE]),
    (ruff('select = ["EM"]\nper-file-ignores = {"!tests/*" = ["EM"]}'), [], [MESSAGE]),
    (ruff('select = ["EM"]\nper-file-ignores = {"tests/*" = ["EM"]}'), [MESSAGE], []),
    (ruff('select = ["EM"]') | {"src/ruff.toml": 'lint.select = ["SIM"]'}, [IF], [MESSAGE]),
    (
        ruff('select = ["EM", "RET"]')
        | {"src/ruff.toml": 'extend = "../pyproject.toml"\nlint.ignore = ["RET"]'},
        [MESSAGE],
        [ELSE],
    ),
    ({"ruff.toml": b'\xef\xbb\xbfextend = "ruff.toml"\r\nselect = ["SIM1"]\r\n'}, [IF], []),
    (
        {".pre-commit-config.yaml": HOOK.format("ruff\n    args: [--fix, --select, EM]")},
        [MESSAGE],
        [],
    ),
    ({"tox.ini": "[testenv]\ncommands = ruff check --extend-select=SIM {posargs}"}, [IF], []),
    ({".flake8": "[flake8]\nmax-line-length = 100"}, [], [NEW, IF, SPLIT]),
    (
        {"setup.cfg": "[flake8]\nmax_complexity = 9\nselect = C,\n  R5 # why"},
        [SPLIT, NEW],
        [MESSAGE],
    ),
    (
        {
            ".pre-commit-config.yaml": HOOK.format(
                "flake8\n    additional_dependencies: [flake8-return, flake8_simplify]"
            ),
            "tox.ini": "[flake8]\nextend-ignore = R504\nper-file-ignores =\n  src/*.py: E1, SIM108",
        },
        [ELSE],
        [NEW, IF],
    ),
    ({".pylintrc": "[MAIN]\njobs=1"}, [ELSE, ("try-else", 1), SPLIT], [("walrus", 1)]),
    ({"setup.cfg": "[pylint.messages control]\ndisable = R"}, [], [ELSE, SPLIT]),
    ({"setup.cfg": "[pylint.messages control]\ndisable = C"}, [ELSE], []),
    (
        {"pyproject.toml": '[tool.pylint.main]\nenable = ["no-else-return"]\ndisable = ["all"]'},
        [ELSE],
        [SPLIT],
    ),
    ({"pyrightconfig.json": "{ // strict\n}"}, [DEFAULT, ("default-value", 0)], [ELSE]),
    ({"pyproject.toml": "[tool.ty.rules]"}, [DEFAULT], [ELSE]),
    ({"Makefile": "types:\n\tuvx ty check\n"}, [DEFAULT], []),
    ({"Makefile": "lint:\n\t@uv run mypy src\n"}, [DEFAULT], []),
    ({".coveragerc": "[report]\nfail_under = 95"}, [SPLIT], [NEW]),
    ({".coveragerc": "[report]\nfail_under = 0\n# fail_under = 90"}, [], [SPLIT]),
    ({"tox.ini": "[testenv]\ncommands = pytest --cov-fail-under=100"}, [SPLIT], []),
]
JAVASCRIPT = [
    (flat("export default [{ rules: { semi: 2 } }]"), [], [NEGATED, ELSE, BLOCK, NEW]),
    (flat('export default [{ rules: { "no-negated-condition": "warn" } }]'), [NEGATED], []),
    (
        flat('export default [{rules: {"no-else-return": ["error", {allowElseIf: false}]}}]'),
        [ELSE, ELSE_IF],
        [],
    ),
    (
        flat('const r = {"arrow-body-style": [2, "always"]}; export default [{rules: r}]'),
        [("arrow-body", 0)],
        [BLOCK],
    ),
    (
        flat("""export default [unicorn.configs["flat/recommended"],
            { files: ["test/**"], rules: {
                "perfectionist/sort-switch-case": 2, "unicorn/prefer-ternary": 0 } },
            { files: ["**/*.{js,ts}"], rules: { "unicorn/no-negated-condition": "off" } }]"""),
        [IF],
        [NEGATED, SORTED],
    ),
    (
        flat("export default tseslint.config(...tseslint.configs.stylisticTypeChecked)"),
        [DEFAULT],
        [],
    ),
    (
        flat('import base from "./base.mjs"; export default base')
        | {"base.mjs": 'export default [{rules: {"padding-line-between-statements": 2}}]'},
        [BLANK, ("blank-line", 1)],
        [],
    ),
    (
        {".eslintrc": '{ /* c */ "extends": "airbnb-base", "rules": {"no-else-return": 0,} }'},
        [BLOCK],
        [ELSE],
    ),
    (flat('export default [{rules: {"unicorn/prefer-string-replace-all": 2}}]'), [], [NEGATED]),
    ({".eslintrc.yml": "extends: [xo]\nrules:\n  no-negated-condition: off"}, [ELSE_IF], [NEGATED]),
    (
        {".eslintrc.cjs": 'module.exports = { extends: ["plugin:unicorn/recommended"] }'},
        [NEGATED],
        [],
    ),
    (
        {
            ".eslintrc.json": """{"rules": {
                "perfectionist/sort-switch-case": 2, "no-else-return": 2}}""",
            "src/.eslintrc.json": """{"overrides": [
                {"files": "*.js", "rules": {"perfectionist/sort-switch-case": 0}}]}""",
        },
        [ELSE],
        [SORTED],
    ),
    (
        {
            "package.json": '{"eslintConfig": {"extends": "house"}}',
            "node_modules/eslint-config-house/index.js": """exports.rules = {
                "perfectionist/sort-switch-case": "error"}""",
        },
        [SORTED],
        [],
    ),
    ({"package.json": '{"scripts": {"lint": "xo"}}'}, [NEGATED, IF, BLOCK], []),
    (
        {"biome.jsonc": '{"linter": {"rules": {"style": {"noNegationElse": "error"}}}}'},
        [NEGATED, ELSE],
        [],
    ),
    ({"biome.json": json.dumps({"$schema": "schemas/2.1.0/schema.json"})}, [], [ELSE]),
    ({"tsconfig.json": '{"compilerOptions": {"checkJs": true}}'}, [NEW], []),
    ({"tsconfig.json": "{}"}, [], [NEW]),
    ({".c8rc.json": '{"check-coverage": true}'}, [IF], []),
    ({".c8rc.json": '{"check-coverage": false}'}, [], [IF]),
    ({"jest.config.js": "module.exports = { coverageThreshold: {} }"}, [IF], []),
]


@pytest.mark.parametrize(
    ("name", "files", "avoided", "allowed"),
    [("src/a.py", *case) for case in PYTHON] + [("src/a.js", *case) for case in JAVASCRIPT],
)
def test_settings_steer_the_marker(bench, name, files, avoided, allowed):
    opened = bench({name: "\n", **files}, run_tests=False)
    assert opened.avoided.intersection(avoided + allowed) == set(avoided)
    assert "cannot be read" not in opened.said


@pytest.mark.parametrize(
    ("imported", "manifest"),
    [
        ("eslint-config-house", {"exports": "./dist/rules.js"}),
        ("eslint-config-house", {"exports": {".": "./dist/rules.js", "./lax": "./lax.js"}}),
        ("eslint-config-house", {"exports": {"types": "./lax.js", "import": ["./dist/rules.js"]}}),
        ("eslint-config-house", {"main": "dist/rules"}),
        ("eslint-config-house/dist/rules", {}),
        ("eslint-config-house/rules", {"exports": {".": "./lax.js", "./*": "./dist/*.js"}}),
        ("@house/eslint-config/all", {"exports": {"./all": {"default": "./dist/rules.js"}}}),
    ],
)
def test_a_shared_configuration_is_found_as_node_finds_it(bench, imported, manifest):
    package = "@house/eslint-config" if imported.startswith("@") else "eslint-config-house"
    files = {
        "package.json": json.dumps(manifest),
        "lax.js": "export default []",
        "dist/rules.js": 'export default [{rules: {"no-negated-condition": "error"}}]',
    }
    installed = {f"node_modules/{package}/{name}": text for name, text in files.items()}
    config = flat(f'import house from "{imported}"; export default house')
    assert NEGATED in bench({"a.js": "\n", **config, **installed}, run_tests=False).avoided


def test_every_objection_names_a_real_rule():
    tables = (python._RUFF_RULES, python._FLAKE8_RULES, python._PYLINT_RULES, javascript._RULES)
    variants = avoided_under([o for table in tables for o in table.values()], tool_runs=False)
    assert {rule for rule, _ in variants} <= rule_names()


def test_ruffs_rules_are_as_ruff_describes_them():
    listing = subprocess.run(["ruff", "rule", "--all", "--output-format=json"], capture_output=True)
    rules = [rule for rule in json.loads(listing.stdout) if rule["code"] in python._RUFF_RULES]
    assert {(rule["category"], rule["code"], rule["name"]) for rule in rules} == {
        (category, *pair) for category, own in python._RUFF_NAMES.items() for pair in own.items()
    }
    assert {rule["code"] for rule in rules if rule["preview"]} == set(python._RUFF_PREVIEW)


@pytest.mark.parametrize(
    "files",
    [{"ruff.toml": "select = ["}, {"tox.ini": "no section"}, {".pre-commit-config.yaml": "a: ["}],
)
def test_settings_that_cannot_be_read_are_named(bench, files):
    said = bench({"a.py": "\n", **files}, run_tests=False).said
    assert f"{next(iter(files))} cannot be read" in said


def test_a_limit_is_left_to_a_tool_that_runs(bench):
    avoided = bench({"a.py": "\n", **ruff('select = ["PLR0911", "RET"]')}).avoided
    assert (NEW in avoided, SPLIT in avoided) == (True, False)


def test_without_tests_no_tool_or_script_runs(bench, project, tmp_path):
    flag = tmp_path / "ran"
    root = project({"node_modules/.bin/eslint": f"#!/bin/sh\ntouch {flag}\necho []\n"})
    (root / "node_modules/.bin/eslint").chmod(0o755)
    files = {"a.js": "\n", **flat("export default []")}
    bench(files, run_tests=False)
    assert not flag.exists()
    bench(files)
    assert flag.exists()
