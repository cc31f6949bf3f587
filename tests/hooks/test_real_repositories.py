"""Submodules, worktrees, ignored files, sparse checkouts and pushes of several refs."""

import shutil

import pytest

import codemark
from codemark.project.walking import files_under


def reasons(key, path=".", **options):
    result = codemark.mark(path, key=key, model="builtin", run_tests=False, **options)
    return {file.path: file.reason for file in result.files}


@pytest.fixture
def outer(empty, prices, counts, tmp_path):
    """A project with a submodule at libs/inner."""
    inner = empty.at(tmp_path / "inner")
    inner.write({"counts.py": counts})
    inner.git("init", "-q")
    inner.save()
    empty.git("-c", "protocol.file.allow=always", "submodule", "add", inner.root, "libs/inner")
    empty.save({"prices.py": prices})
    return empty


def test_a_submodule_is_copied_but_not_marked(outer, key, counts, tmp_path):
    assert "submodule" in reasons(key)["libs/inner/counts.py"]
    reasons(key, output=tmp_path / "copy")
    assert outer.read("libs/inner/counts.py") == counts
    assert (tmp_path / "copy/libs/inner/counts.py").read_text() == counts
    assert not (tmp_path / "copy/libs/inner/.git").exists()


def test_a_submodule_that_is_named_is_marked_unless_it_is_excluded(outer, key):
    assert reasons(key, "libs/inner", diff=True) == {"libs/inner/counts.py": None}
    outer.write({"codemark.toml": 'exclude = ["libs/"]'})
    assert reasons(key, "libs/inner") == {"libs/inner/counts.py": "excluded by the configuration"}


def test_git_says_what_belongs_in_a_copy(empty, key, prices, tmp_path):
    empty.write({"prices.py": prices, "data.json": "1", "built.py": prices, "gone.txt": ""})
    empty.save()
    empty.save({".gitignore": "*.json\nbuilt.py\nout/\n"})
    empty.write({".git/info/exclude": "private.env\n"})
    empty.git("worktree", "add", tmp_path / "linked")
    linked = empty.at(tmp_path / "linked")
    linked.write({"private.env": "", "other.json": "", "new.txt": "", "out/a.txt": ""})
    (linked.root / "gone.txt").unlink()
    found = reasons(key, linked.root, output=tmp_path / "copy")
    copied = sorted(path.name for path in (tmp_path / "copy").iterdir())
    assert copied == [".gitignore", "built.py", "data.json", "new.txt", "prices.py"]
    assert found[str(linked.root / "built.py")] == "git is told to ignore it"
    assert reasons(key, "built.py") == {"built.py": None}
    assert files_under(linked.root / "out", linked.root) == [linked.root / "out/a.txt"]


@pytest.mark.parametrize("has_git", [True, False])
def test_malformed_ignore_lines_are_passed_over(empty, has_git):
    odd = "!\nbuild\\\nbuild\\/\nbuild\\/*\n[z-a].tmp\n[unclosed\n"
    empty.write({".gitignore": odd + "*.log\n", "a.py": "", "a.log": ""})
    if not has_git:
        shutil.rmtree(empty.root / ".git")
    assert [path.name for path in files_under(empty.root, empty.root)] == [".gitignore", "a.py"]


def test_checks_see_beyond_a_sparse_checkout(marked, counts):
    marked.git("sparse-checkout", "set", "nothing")
    marked.run("codemark", "mark", "--check", ".")
    assert "sparse checkout lacks .codemark" in marked.run("codemark", "mark", ".", ok=False)
    marked.git("sparse-checkout", "disable")
    marked.save({"plugins/counts.py": counts})
    marked.git("sparse-checkout", "set", "nothing")
    assert "1 function not marked" in marked.run("codemark-hook-check", ok=False)
    assert "1 function not marked" in marked.run("codemark", "mark", "--check", ".", ok=False)
    marked.git("sparse-checkout", "add", ".codemark")
    assert "counts.py: it lies outside the sparse" in marked.run("codemark", "mark", ".")


def test_every_release_branch_of_a_push_is_checked(marked, counts, tmp_path):
    marked.git("init", "-q", "--bare", tmp_path / "remote")
    marked.git("remote", "add", "origin", tmp_path / "remote")
    marked.git("push", "--no-verify", "origin", "main", "release/1")
    marked.save({"counts.py": counts})
    marked.git("switch", "main")
    marked.save({"notes.txt": ""})
    for refs in (["main", "release/1"], ["--all"], [":"], ["main", "+HEAD:refs/heads/release/2"]):
        assert "The release branch release/" in marked.git("push", "origin", *refs, ok=False)
    marked.git("push", "origin", "main")
