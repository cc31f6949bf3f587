import json
import os
import subprocess

import pytest

import codemark
from codemark.verifying.urls import without_credentials
from evaluation.localisation import functions


def git(*arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    return subprocess.check_output(["git", *identity, *arguments], text=True).strip()


@pytest.fixture
def commit(project):
    project({})
    git("init", "-q", "-b", "main")

    def make(files):
        git("rm", "-rq", "--ignore-unmatch", ".")
        project(files)
        git("add", "-A")
        git("commit", "-qm", "change")
        return git("rev-parse", "HEAD")

    return make


def verified(cli, *arguments):
    return json.loads(cli("verify", "--json", *arguments).stdout)


def test_a_url_is_read_at_its_head_or_at_a_ref(commit, marked, clean, key, cli):
    old = commit({"a b/é.py": marked})
    git("tag", "v1")
    new = commit({"b.py": "x = 1\n"})
    url = f"file://{os.getcwd()}"
    head = codemark.verify(url, key=key)
    assert (head.verdict, head.targets[0].commit) == ("inconclusive", new)
    (file,) = codemark.verify(f"{url}#v1", key=key).files
    assert (file.path, file.commit, file.log10_p) == (f"{url}@{old[:12]}/a b/é.py", old, clean)
    assert verified(cli, ".", "--ref", "HEAD~1")["log10_p"] == clean
    assert codemark.verify(".", key=key).targets[0].commit == new
    git("pack-refs", "--all")
    assert codemark.verify(".", key=key).targets[0].commit == new


def test_history_finds_deleted_code_and_reads_each_blob_once(commit, marked, cli):
    first = commit({"a.py": marked, "b.py": "x = 1\n"})
    commit({"moved.py": marked, "b.py": "x = 1\n"})
    commit({"b.py": "x = 2\n"})
    result = verified(cli, ".", "--history")
    assert (result["verdict"], len(result["files"])) == ("marked", 3)
    assert [file["commit"] for file in result["files"] if file["verdict"] == "marked"] == [first]


def test_unmarked_versions_do_not_outvote_a_marked_commit(commit, marked, library, cli):
    def spread(text, note):
        pieces = [f.text + note for f in functions(text) if f.code_lines <= 60]
        return {f"{number}.py": piece for number, piece in enumerate(pieces)}

    original = library["argparse"].read_text()
    commit(spread(original, "# before\n"))
    commit(spread(marked, ""))
    alone = verified(cli, ".")["log10_p"]
    commit(spread(original, "# after\n"))
    assert alone < verified(cli, ".", "--history")["log10_p"] < alone + 1.5 < -10


def test_a_repositorys_own_configuration_runs_nothing(commit, marked, cli, tmp_path):
    commit({"a.py": marked, ".gitattributes": "* diff=own filter=own\n"})
    for setting in ("core.fsmonitor", "diff.own.textconv", "filter.own.smudge", "core.pager"):
        git("config", setting, f"touch {tmp_path}/ran; cat")
    git("config", "uploadpack.packObjectsHook", f"touch {tmp_path}/ran;")
    for arguments in (["."], ["a.py"], [".", "--history"]):
        assert cli("verify", *arguments).returncode == 0
    assert not (tmp_path / "ran").exists()


def test_a_suspect_with_the_owners_settings_cannot_make_git_fetch(
    commit, marked, key, cli, tmp_path
):
    commit({"a.py": marked, "codemark.toml": f'key_fingerprint = "{key.fingerprint}"\n'})
    blob = git("rev-parse", "HEAD:codemark.toml")
    os.remove(f".git/objects/{blob[:2]}/{blob[2:]}")
    git("config", "remote.origin.url", str(tmp_path))
    git("config", "remote.origin.promisor", "true")
    for setting in ("remote.origin.uploadpack", "core.fsmonitor"):
        git("config", setting, f"touch {tmp_path}/ran; false")
    assert cli("verify", "a.py").returncode == 0
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("ext::true", "not a supported URL"),
        ("file://{}/absent", "cannot clone"),
        (".#absent", "has no commit 'absent'"),
        (".#--all", "has no commit '--all'"),
    ],
)
def test_a_repository_that_cannot_be_read_is_an_error(commit, key, tmp_path, target, message):
    commit({"a.py": "x = 1\n"})
    with pytest.raises(codemark.CodemarkError, match=message):
        codemark.verify(target.format(tmp_path), key=key)


def test_credentials_are_never_shown():
    assert without_credentials("https://me:t0ken@example.invalid/a") == "https://example.invalid/a"
    assert without_credentials("ssh://git:pw@example.invalid/a") == "ssh://git@example.invalid/a"
