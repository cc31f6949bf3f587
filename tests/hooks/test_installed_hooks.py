"""The hooks as pre-commit installs them from a repository, in a virtualenv of their own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from codemark.project.git.registration import LOCAL_HOOKS

SOURCE = Path(__file__).parents[2]
# It runs git as careless test suites do, and logs what it saw.
SUITE = """\
import json, os, subprocess, sys
from prices import longest_word

def git(*arguments, **options):
    return subprocess.check_output(["git", *arguments], text=True, **options).strip()

def test_word():
    assert longest_word("a ccc bb") == "ccc"

def test_git(tmp_path):
    seen = {"prefix": sys.prefix, "tag": git("describe", "--tags", "--abbrev=0")}
    seen |= {"files": git("ls-files").split(), "environment": dict(os.environ)}
    with open(os.environ["SEEN"], "a") as log:
        print(json.dumps(seen), file=log)
    (tmp_path / "stray").write_text("stray")
    git("init", cwd=tmp_path)
    git("add", "stray", cwd=tmp_path)
    git("commit", "-m", "stray", cwd=tmp_path)
    git("commit", "--allow-empty", "-m", "in the project")
    git("branch", "-f", "made-by-a-test")
"""


@pytest.fixture(scope="module")
def hook_repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("codemark")
    for name in ("codemark", "hooks", "prompts"):
        shutil.copytree(SOURCE / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE", ".pre-commit-hooks.yaml"):
        shutil.copy(SOURCE / name, folder)
    environment = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "-m", "hooks"], ["tag", "v1.0"]):
        subprocess.run(["git", *identity, *command], cwd=folder, env=environment, check=True)
    return folder


@pytest.fixture
def installed(repo, hook_repository, monkeypatch):
    monkeypatch.setenv("PIP_COMPILE", "0")  # Most of the dependencies' modules are never imported.
    hooks = [{"id": "codemark-mark", "additional_dependencies": []}, {"id": "codemark-check"}]
    hooks.append({"id": "codemark-verify", "stages": ["manual"]})
    settings = {"repos": [{"repo": str(hook_repository), "rev": "v1.0", "hooks": hooks}]}
    repo.save({".pre-commit-config.yaml": yaml.safe_dump(settings)})
    repo.git("tag", "v0.3")
    return repo


@pytest.mark.parametrize("linked", [False, True])
def test_the_projects_tests_run_in_its_interpreter_and_leave_git_alone(
    installed, prices, key, tmp_path, linked
):
    checkout = installed.at(tmp_path / "linked") if linked else installed
    if linked:
        installed.git("worktree", "add", "-b", "release/1", checkout.root)
    else:
        installed.git("switch", "-c", "release/1")
    checkout.stage({"prices.py": prices, "test_prices.py": SUITE})

    def state():
        return checkout.git("ls-files", "--stage"), checkout.git("for-each-ref")

    before, log = state(), tmp_path / "seen"
    output = checkout.commit(ok=False, SEEN=str(log), CODEMARK_KEY=key.secret.hex())
    assert "the tests pass" in output
    assert state() == before
    assert checkout.git("config", "core.bare") == "false\n"
    runs = [json.loads(line) for line in log.read_text().splitlines()]
    assert len(runs) >= 2
    for run in runs:
        assert (run["prefix"], run["tag"]) == (sys.prefix, "v0.3")
        assert "prices.py" in run["files"]
        assert "py_env-" not in run["environment"]["PATH"]
    assert key.secret.hex() not in log.read_text() + output

    checkout.git("add", "-u")
    checkout.commit()
    assert checkout.git("show", "HEAD:prices.py") != prices


def test_the_light_form_has_no_torch(installed):
    installed.run("pre-commit", "install-hooks")
    (packages,) = Path(os.environ["PRE_COMMIT_HOME"]).glob("repo*/py_env-*/lib/*/site-packages")
    assert (packages / "codemark/hooks/check.py").is_file()
    assert not (packages / "torch").exists()


def test_the_manifest_agrees_with_what_init_writes():
    manifest = yaml.safe_load((SOURCE / ".pre-commit-hooks.yaml").read_text())
    assert [hook["id"] for hook in manifest] == list(LOCAL_HOOKS)
    assert all(LOCAL_HOOKS[hook["id"]].items() <= hook.items() for hook in manifest)
    extras = [hook.get("additional_dependencies") for hook in manifest]
    assert extras == [[".[model]"], None, None]
