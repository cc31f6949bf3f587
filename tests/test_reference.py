"""docs/reference.md says what the code does, no more and no less, and the docs' links resolve."""

import argparse
import dataclasses
import importlib
import inspect
import json
import os
import re
import signal
import subprocess
import sys
import tomllib
import typing
from pathlib import Path
from unittest import mock

import pytest
import yaml

import codemark
from codemark.auditing.results import AuditResult, Plan
from codemark.evidence.tracing import TagEvidence
from codemark.languages import markable_for, rule_names
from codemark.marking.registering import RegisterResult
from codemark.marking.status import Status
from codemark.project.config import Config
from codemark.registry.stamps.stamping import StampResult

ROOT = Path(__file__).parents[1]
REFERENCE = (ROOT / "docs/reference.md").read_text("utf-8")
SCRIPTS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]
COMMANDS = re.findall(r"(?m)^### `codemark ([a-z-]+)", REFERENCE)
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def table(heading):
    """The cells of each row of the first table under a heading that starts so."""
    section = re.split(rf"(?m)^#+ {re.escape(heading)}", REFERENCE)[1]
    rows = re.search(r"(?m)^--- \|.*\n((?:.+\n)+)", section)[1]
    return [row.split(" | ") for row in rows.splitlines()]


def quoted(cell):
    return re.findall(r"`([^`]+)`", cell)


def by_name(heading):
    """The other cells of a row, for each name in its first."""
    return {name: rest for first, *rest in table(heading) for name in quoted(first)}


def entry_point(script):
    module, function = SCRIPTS[script].split(":")
    # hooks/ is codemark.hooks only once it is installed.
    return module.replace("codemark.hooks", "hooks"), function


def parser_of(script, *words):
    """The parser that answers `--help`."""
    module, function = entry_point(script)
    handler = signal.getsignal(signal.SIGTERM)
    with (
        mock.patch.object(sys, "argv", [script, *words, "--help"]),
        mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as printed,
        pytest.raises(SystemExit),
    ):
        getattr(importlib.import_module(module), function)()
    signal.signal(signal.SIGTERM, handler)
    return printed.call_args.args[0]


def flags_of(parser):
    """Whether each flag may be repeated."""
    return {
        flag: isinstance(action, argparse._AppendAction)
        for action in parser._actions
        for flag in action.option_strings
        if flag not in ("-h", "--help")
    }


def flags_in(text):
    return {flag: bool(dots) for flag, dots in re.findall(r"`(--[a-z-]+)[^`]*`(…?)", text)}


def test_commands():
    parser = parser_of("codemark")
    (commands,) = (action.choices for action in parser._actions if action.choices)
    assert sorted(COMMANDS) == sorted(commands)
    assert list(flags_of(parser)) == re.findall(r"`codemark (--[a-z-]+)`", REFERENCE)


@pytest.mark.parametrize("command", COMMANDS)
def test_flags(command):
    documented = flags_in(" ".join(row[0] for row in table(f"`codemark {command}")))
    assert documented == flags_of(parser_of("codemark", command))


def test_hooks():
    hooks = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text("utf-8"))
    documented = {
        name: (quoted(command), flags_in(flags))
        for name, (command, flags) in by_name("Hooks").items()
    }
    assert documented == {h["id"]: ([h["entry"]], flags_of(parser_of(h["entry"]))) for h in hooks}


def test_settings_and_their_defaults():
    def value(cell):
        """A default that is given in words is None in the code."""
        found = json.loads(quoted(cell)[0]) if quoted(cell) else None
        return tuple(found) if isinstance(found, list) else found

    documented = {name: value(cells[0]) for name, cells in by_name("Settings").items()}
    assert documented == dataclasses.asdict(Config())


def test_environment_variables():
    files = [*ROOT.glob("codemark/**/*.py"), *ROOT.glob("hooks/*.py")]
    source = "".join(path.read_text("utf-8") for path in files)
    named = set(re.findall(r'"([A-Z][A-Z_]*[A-Z])"', source))
    set_by_codemark = {
        "CODEMARK_REAL_ROOT",
        "CODEMARK_COPY_ROOT",
        "CODEMARK_EXECUTED_LOG",
        "CODEMARK_PYTEST_PLAN",
    }
    placeholders = {"CODEMARK_HITS"}
    ours = {name for name in named if name.startswith(("CODEMARK_", "GITHUB_", "CI_"))}
    assert ours - set_by_codemark - placeholders <= set(by_name("Environment")) <= named


def test_rules():
    documented = {name: cells[0] for name, cells in by_name("Rules").items()}
    assert set(documented) == rule_names()
    for language, file in (("Python", "a.py"), ("JavaScript", "a.js")):
        listed = {name for name, where in documented.items() if where in (language, "both")}
        assert listed - {"names", "new-variable", "blank-line", "argument-order"} == {
            r.name for r in markable_for(file).reader.rules
        }


def objects_in(path, kind):
    """Each dataclass within a type, with its path and its fields."""
    if dataclasses.is_dataclass(kind):
        yield path, {field.name for field in dataclasses.fields(kind)}
        for name, inner in typing.get_type_hints(
            kind, localns={"TagEvidence": TagEvidence}
        ).items():
            yield from objects_in(f"{path}.{name}", inner)
    for inner in typing.get_args(kind):
        yield from objects_in(path, inner)


def test_json_fields():
    results = {
        "mark": codemark.MarkResult,
        "register": RegisterResult,
        "stamp": StampResult,
        "status": Status,
        "verify": codemark.VerifyResult,
        "audit-model": AuditResult,
        "--dry-run": Plan,
    }
    documented = {path: set(quoted(cells[0])) for path, cells in by_name("JSON").items()}
    assert documented == dict(found for each in results.items() for found in objects_in(*each))


def test_python_api():
    documented = by_name("Python API")
    assert set(documented) == set(codemark.__all__)
    for name in documented:
        if inspect.isfunction(function := getattr(codemark, name)):
            parameters = inspect.signature(function).parameters.values()
            bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
            assert quoted(documented[name][0]) == [str(bare)]


def exit_code(command, meaning):
    """The code that the reference gives to this outcome."""
    (cells,) = (rest for first, *rest in table("Exit codes") if command in first)
    return cells.index(meaning)


def test_exit_codes_of_answers(example, cli, key):
    def hook(name, *words):
        command = [sys.executable, "-m", entry_point(f"codemark-hook-{name}")[0], *words]
        variables = {"CODEMARK_KEY": key.secret.hex(), "PYTHONPATH": str(ROOT)}
        return subprocess.run(command, env=os.environ | variables, capture_output=True).returncode

    for words in (["init", "-q"], ["add", "."]):
        subprocess.run(["git", *words], check=True)
    assert cli("init", "--no-hooks").returncode == exit_code("init", "Done")
    assert cli("status").returncode == exit_code("status", "Done")
    unmarked = exit_code("mark", "`--check` found unmarked code")
    assert cli("mark", "src", "--check").returncode == unmarked
    assert cli("verify", "src").returncode == exit_code("verify", "Another verdict")
    assert hook("check", "--branch=release/1") == exit_code("hooks", "Stop the commit")
    assert cli("mark", "src", "--no-tests").returncode == exit_code("mark", "Done")
    assert cli("verify", "src").returncode == exit_code("verify", "`marked`")
    assert hook("verify", "src") == exit_code("hooks", "Pass")


@pytest.mark.parametrize("command", COMMANDS)
def test_exit_code_of_an_error(cli, command):
    documented = int(re.search(r"(\d+) after an error", REFERENCE)[1])
    assert cli(command, "--no-such-flag").returncode == documented


def test_exit_code_of_an_interruption(example, cli):
    documented = int(re.search(r"(\d+) when interrupted", REFERENCE)[1])
    assert cli("mark", "src", "--test-command", "kill $PPID; sleep 60").returncode == documented


def outside_code_blocks(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", outside_code_blocks(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_resolve(page):
    text = re.sub(r"`[^`]*`", "", outside_code_blocks(page))
    for link in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)"\s]+)', text):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_code_names_only_pages_that_exist():
    files = [path for top in ("codemark", "hooks") for path in (ROOT / top).rglob("*.py")]
    named = {n for path in files for n in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert named
    assert not {name for name in named if not (ROOT / name).exists()}
