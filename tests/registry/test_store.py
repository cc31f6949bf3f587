import json
import shutil
import subprocess
from pathlib import Path

import pytest

import codemark
from codemark.registry import index
from codemark.registry.store import Registry

REGISTRY = Path(".codemark/registry")


def entries(key):
    return list(Registry(REGISTRY, key).entries())


def test_it_holds_no_source_and_is_smaller(owner, originals):
    text = REGISTRY.read_text()
    assert "sendmail" not in text and len(text) < sum(map(len, originals.values())) / 2


def test_registering_what_was_marked_adds_nothing(owner, cli):
    before = REGISTRY.read_bytes()
    result = json.loads(cli("register", "src", "--json").stdout)
    assert sum(file["added"] for file in result["files"]) < 0.03 * sum(
        f["units"] for f in result["files"]
    )
    again = REGISTRY.read_bytes()
    assert set(before.splitlines()) <= set(again.splitlines())
    assert "Nothing new" in cli("register", "src").stdout and REGISTRY.read_bytes() == again


def test_a_project_marked_without_one_is_brought_in(owner, cli, found):
    REGISTRY.unlink()
    text = (owner / "src/optparse_.py").read_text()
    before = found(text)
    cli("register", "src")
    after = found(text)
    assert (owner / "src/optparse_.py").read_text() == text
    assert not before.copies and len(after.copies) > 30 and after.log10_p == before.log10_p
    assert {copy.outcome for copy in after.copies} == {"unproven"}


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda text: text[:-50], "damaged at line 3"),
        (lambda text: text + "garbage\n", "damaged at line 4"),
        (lambda text: text.replace("smtplib_", "other"), "damaged at line 3"),
        (lambda text: text.replace("format 1", "format 2"), "upgrade codemark"),
    ],
)
def test_a_damaged_or_newer_one_is_refused_and_kept(owner, cli, host, spoil, said):
    REGISTRY.write_text(spoiled := spoil(REGISTRY.read_text()))
    (owner / "src/new.py").write_text(host)
    for command in (["verify"], ["register"], ["mark", "--no-tests"]):
        done = cli(*command, "src")
        assert (done.returncode, said in done.stderr) == (2, True)
    assert REGISTRY.read_text() == spoiled and (owner / "src/new.py").read_text() == host
    assert cli("verify", "src", "--blind").returncode == 0


@pytest.mark.parametrize(
    "save",
    [
        lambda text: b"\xef\xbb\xbf" + text.replace("\n", " \r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: f"<<<<<<< ours\n{text}=======\n{text}>>>>>>> theirs".encode(),
    ],
)
def test_the_way_it_is_saved_changes_nothing(owner, key, save):
    before = [entry.listed for entry in entries(key)]
    REGISTRY.write_bytes(save(REGISTRY.read_text()))
    assert [entry.listed for entry in entries(key)] == before


def test_two_branches_merge(project, originals, key):
    def git(*words):
        who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run(["git", *who, *words], check=True, capture_output=True)

    project({"a.txt": ""})
    for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "first"]):
        git(*words)
    for branch, (name, text) in zip(("one", "two"), originals.items(), strict=True):
        git("switch", "-c", branch, "main")
        codemark.mark(project({name: text}), key=key, model="builtin", run_tests=False)
        git("add", ".")
        git("commit", "-m", branch)
    git("merge", "one")
    assert {entry.path for entry in entries(key)} == set(originals)


def test_whose_registry_is_used(owner, cli, tmp_path):
    suspect = shutil.copytree(owner, tmp_path / "suspect")
    (tmp_path / "elsewhere").mkdir()

    def copies(*words, cwd=tmp_path / "elsewhere"):
        return json.loads(cli("verify", suspect, "--json", *words, cwd=cwd).stdout)["copies"]

    assert not copies() and not copies("--blind", cwd=owner)
    assert copies("--registry", owner) == copies("--registry", owner / ".codemark") != []
    assert "no registry at" in cli("verify", suspect, "--registry", tmp_path).stderr
    (suspect / REGISTRY).write_text("spoiled")
    assert cli("verify", ".", cwd=suspect).returncode == 0


def test_the_cached_index_follows_the_registry(owner, key, cli, host, found, monkeypatch):
    monkeypatch.setattr(index, "_CACHED_FROM", 0)
    assert not found(host).copies
    (owner / "new.py").write_text(host)
    cli("register", "new.py")
    assert (located := found(host).copies)
    (cache,) = Path(index.platformdirs.user_cache_dir("codemark")).rglob("*.npz")
    cache.write_bytes(cache.read_bytes()[:-100])
    assert found(host).copies == located
    monkeypatch.setattr(index, "_build", None)
    assert found(host).copies == located
