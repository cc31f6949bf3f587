"""What `init` does to .pre-commit-config.yaml; rotation; and when a key was first recorded."""

import configparser
import json
import shlex
import shutil
import subprocess

import pytest
import yaml
from pre_commit.clientlib import load_config as load_hooks

from codemark import CodemarkError
from codemark.project.config import load_config
from codemark.project.git import registration
from codemark.project.git.provenance import Provenance, first_recorded
from codemark.project.initialising import initialise, rotate
from codemark.project.keys import find_key, key_path, verifying_keys

META = "{repo: meta, hooks: [{id: identity}]}"
LAYOUTS = [
    "",
    "# Only a comment",
    "fail_fast: true\n",
    "repos: []  # none yet\nfail_fast: true\n",
    "repos:\nfail_fast: true\n",
    f"repos: [{META},]\n",
    '{"repos": []}',
    f"---\nrepos:\n- {META}  # née\n\n# About CI\nci:\n  autofix_prs: no\n...\n",
    "repos:\n-   repo: meta\n    hooks:\n    -   id: identity\n        # args: [x]",
    f"repos:\n    - {META}\n",
    "repos:\n  - repo: meta\n    hooks:\n      - id: identity\n        exclude: |\n          a\n",
    f"\ufeffrepos:\r\n  - &first {META}\r\n  - *first\r\nexclude: 'x'\r\n",
]


@pytest.mark.parametrize("before", LAYOUTS)
def test_the_hooks_are_added_and_nothing_else_moves(tmp_path, before):
    path = tmp_path / ".pre-commit-config.yaml"
    path.write_bytes(before.encode())
    assert registration.register(tmp_path, tmp_path)
    after = path.read_bytes().decode()
    letters = iter(after)
    assert all(letter in letters for letter in before.replace(" []", ""))
    assert after.count("\r\n") == (after.count("\n") if "\r" in before else 0)
    ours = load_hooks(str(path))["repos"][-1]
    assert [hook["id"] for hook in ours["hooks"]] == list(registration.LOCAL_HOOKS)
    assert ours["repo"] == "local"
    assert not registration.register(tmp_path, tmp_path)
    assert path.read_bytes().decode() == after


@pytest.mark.parametrize("broken", ["repos: [", "repos: 3\n", "- a\n", "repos:\n\t- x\n"])
def test_a_broken_file_is_reported_and_kept(empty, broken):
    empty.write({".pre-commit-config.yaml": broken})
    output = empty.run("codemark", "init", ok=False)
    assert "cannot add the hooks" in output
    assert "Back the key up" in output
    assert empty.read(".pre-commit-config.yaml") == broken


def test_no_hooks_outside_git_or_on_request(empty, tmp_path):
    empty.run("codemark", "init", "--no-hooks")
    (tmp_path / "plain").mkdir()
    empty.at(tmp_path / "plain").run("codemark", "init")
    assert not list(tmp_path.rglob(".pre-commit-config.yaml"))
    empty.run("codemark", "init")
    assert yaml.safe_load(empty.read(".pre-commit-config.yaml"))["repos"][0]["repo"] == "local"


@pytest.mark.parametrize("earlier", [False, True])
def test_the_hooks_fail_only_where_codemark_is_installed(tmp_path, earlier):
    path = tmp_path / ".pre-commit-config.yaml"
    if earlier:
        hooks = [{"id": n, **h, "language": "system"} for n, h in registration.LOCAL_HOOKS.items()]
        path.write_text(yaml.safe_dump({"repos": [{"repo": "local", "hooks": hooks}]}))
    registration.register(tmp_path, tmp_path)
    (tmp_path / "sh").symlink_to(shutil.which("sh"))
    for hook in load_hooks(str(path))["repos"][0]["hooks"][:2]:
        command = [*shlex.split(hook["entry"]), "--project=a b"]
        options = {"env": {"PATH": str(tmp_path)}, "capture_output": True, "text": True}
        absent = subprocess.run(command, **options)
        assert absent.returncode == 0
        assert "is not installed" in absent.stdout
        program = tmp_path / registration.LOCAL_HOOKS[hook["id"]]["entry"]
        program.write_text('#!/bin/sh\necho "$1"\nexit 3\n')
        program.chmod(0o755)
        present = subprocess.run(command, **options)
        assert (present.returncode, present.stdout) == (3, "--project=a b\n")


def test_code_marked_before_a_rotation_still_verifies(repo, key):
    shutil.copy(configparser.__file__, repo.root / "old.py")
    repo.run("codemark", "mark", "old.py")
    output = repo.run("codemark", "init", "--rotate")
    new, old = verifying_keys(load_config(repo.root))
    assert old == key != new
    assert new.secret.hex() not in output
    assert json.loads(repo.run("codemark", "verify", "old.py", "--json"))["verdict"] == "marked"
    repo.run("codemark", "mark", "--check", "old.py", ok=False)


def test_rotation_saves_a_key_that_was_only_in_the_environment(project, keys, monkeypatch):
    root, (first, other) = project({}), keys(2)
    with pytest.raises(CodemarkError, match="no key to retire"):
        rotate(root)
    monkeypatch.setenv("CODEMARK_KEY", first.secret.hex())
    initialise(root)
    second = rotate(root).fingerprint
    monkeypatch.setenv("CODEMARK_KEY", other.secret.hex())
    assert verifying_keys(load_config(root)) == [other]
    rotate(root)
    found = [key.fingerprint for key in verifying_keys(load_config(root))]
    assert found == [other.fingerprint, first.fingerprint, second]


def test_a_key_file_that_holds_another_key_is_noticed(project, key):
    fingerprint = initialise(project({})).fingerprint
    key_path(fingerprint).write_text(key.secret.hex())
    with pytest.raises(CodemarkError, match="holds another key"):
        find_key(fingerprint)


def test_provenance_is_the_first_commit_and_never_a_guess(empty, key, tmp_path):
    assert first_recorded(tmp_path, key.fingerprint) is None
    assert first_recorded(empty.root, key.fingerprint) is None
    empty.save({"README.md": "first\n"})
    empty.stage({"pyproject.toml": f'[tool.codemark]\nkey_fingerprint = "{key.fingerprint}"\n'})
    empty.commit(GIT_COMMITTER_DATE="2024-02-03T04:05:06+01:00")
    expected = Provenance(empty.git("rev-parse", "HEAD").strip(), "2024-02-03T04:05:06+01:00")
    empty.save({"pyproject.toml": "", "codemark.toml": f'key_fingerprint = "{key.fingerprint}"\n'})
    assert first_recorded(empty.root, key.fingerprint) == expected
    empty.git("clone", "--depth=1", empty.root.as_uri(), tmp_path / "shallow")
    assert first_recorded(tmp_path / "shallow", key.fingerprint) is None
