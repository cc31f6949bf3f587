"""A suspect is untrusted, and bad input gets one clear line."""

import json
import os
import random
import subprocess
import sys

import psutil
import pytest

from codemark.project.keys import store_key
from codemark.verifying import limits, workers
from evaluation import fuzz


def reasons(result):
    return {os.path.basename(file.path): file.reason for file in result.skipped}


def test_odd_files_are_listed_and_do_not_stop_the_scan(check, project, marked, tmp_path):
    root = project({"big.py": b"#" * (limits.FILE_BYTES + 1), "logo.py": bytes(range(256))})
    (tmp_path / "outside.py").write_text(marked)
    for name, target in (("link.py", "../outside.py"), ("gone.py", "nowhere"), ("loop", ".")):
        (root / name).symlink_to(target)
    os.mkfifo(root / "pipe.py")
    result = check({"a.py": "x = 1\n", "data.csv": "1,2\n"})
    assert [os.path.basename(file.path) for file in result.files] == ["a.py"]
    assert reasons(result) == {
        "big.py": limits.TOO_LARGE,
        "data.csv": "not in a known language; name the file itself to have it read",
        **dict.fromkeys(("gone.py", "link.py", "loop"), "a link, which is not followed"),
        "logo.py": "binary data",
        "pipe.py": "not a regular file",
    }


def test_an_unreadable_file_is_listed(check, monkeypatch):
    def refuse(path, flags):  # Permissions would not stop root.
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        result = check({"a.py": "x = 1\n"})
    assert reasons(result) == {"a.py": "unreadable: Permission denied"}


def test_a_file_that_overruns_is_skipped_and_its_worker_replaced(check, marked, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(limits, "FILE_SECONDS", 0.01)
        late = check({"a.py": marked * 20})
    assert reasons(late) == {"a.py": "reading it took more than the limit of 0.01 s"}
    assert check({"a.py": marked}).verdict == "marked"


def test_workers_never_see_the_key(check, key, monkeypatch):
    workers.stop_idle()
    monkeypatch.setenv("CODEMARK_KEY", key.secret.hex())
    check({"a.py": "x = 1\n"}, key=None)
    (worker,) = (p for p in psutil.Process().children() if "verifying.worker" in str(p.cmdline()))
    assert key.secret.hex() not in str([worker.environ(), worker.cmdline()])


@pytest.mark.parametrize(
    "files",
    [
        {"codemark.toml": f'exclude = ["*"]\nkey_fingerprint = "{"0" * 64}"', ".gitignore": "*"},
        {"codemark.toml": "not = [toml"},
        {"pyproject.toml": "tool = 1 # codemark"},
        {".codemark/ledger": "nonsense"},
        dict.fromkeys(("numpy.py", "sitecustomize.py", "git.py"), "open('ran', 'w')"),
    ],
)
def test_from_inside_a_suspects_folder_nothing_of_it_is_obeyed(project, marked, key, files):
    root = project({"node_modules/.hidden/a.py": "# codemark: off\n" + marked, **files})
    environment = {**os.environ, "CODEMARK_KEY": key.secret.hex()}
    done = subprocess.run(["codemark", "verify", "."], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert not (root / "ran").exists()


def test_the_owners_project_supplies_current_and_retired_keys(cli, project, marked, keys):
    old, new = keys(2)
    store_key(old), store_key(new)
    settings = (
        f'key_fingerprint = "{new.fingerprint}"\nretired_fingerprints = ["{old.fingerprint}"]'
    )
    project({"codemark.toml": settings, "a.py": marked})
    result = json.loads(cli("verify", ".", "--json", env={"CODEMARK_KEY": None}).stdout)
    assert (result["verdict"], result["key_fingerprint"]) == ("marked", old.fingerprint)


def test_a_list_of_targets(cli, project, marked):
    project(
        {
            "a b.py": marked,
            "c.py": "x = 1",
            "list": "# found\r\na b.py\r\n\r\nc.py".encode("utf-16"),
        }
    )
    result = json.loads(cli("verify", "--targets-from", "list", "--json").stdout)
    assert [file["path"] for file in result["files"]] == ["a b.py", "c.py"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.py", "absent.py"], "absent.py does not exist"),
        ([], "nothing to verify"),
        (["a.py", "--history"], "not the top folder of a git repository"),
        (["a.py", "--alpha", "1"], "not a probability"),
        (["a.py", "--html", "absent/r.html"], "cannot write absent/r.html"),
        (["a.py", "--html", "a.py"], "would replace the target"),
    ],
)
def test_bad_input_is_an_error_in_one_line(cli, project, arguments, message):
    project({"a.py": "x = 1\n"})
    done = cli("verify", *arguments, input="")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


def test_verifying_a_file_imports_nothing_heavy(project, key):
    project({"a.py": "x = 1\n"})
    script = "import sys, codemark.cli.main as m; m.main(['verify', 'a.py']); print(*sys.modules)"
    environment = {**os.environ, "CODEMARK_KEY": key.secret.hex()}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert {"numpy", "torch", "transformers", "git", "dask", "rich"} & {*printed.split()} == {
        "numpy"
    }


def test_mutated_texts_and_archives_crash_nothing():
    chance = random.Random(0)
    texts, packed = fuzz.text_seeds(chance), fuzz.archive_seeds()
    for _ in range(25):
        for suffix in fuzz.SUFFIXES:
            fuzz.check_text(fuzz.mutated(texts, chance), suffix)
            fuzz.check_archive(fuzz.mutated(packed, chance, in_place=True))


def test_verifying_loads_no_code_that_edits_or_runs_anything(project, key):
    project({"a.py": "def f(a):\n    return a\n", "b.ts": "let a = 1;\n", "C.java": "class C {}"})
    script = """if True:
        import sys, codemark.cli.main as m, codemark.verifying.worker as w
        m.main(["verify", ".", "--html", "../report.html"])
        for suffix in (".py", ".ts", ".java", ".md"):
            w.examine(b"x = 1", suffix, True, imprinted=True)
        print("\\n", *sys.modules)"""
    environment = {**os.environ, "CODEMARK_KEY": key.secret.hex()}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    loaded = printed.splitlines()[-1].split()
    assert "codemark.scheme.javascript.reader" in loaded
    layers = ("languages.", "gate", "guided", "rewrite", "models", "marking", "base.process")
    assert [name for name in loaded if name.removeprefix("codemark.").startswith(layers)] == []
