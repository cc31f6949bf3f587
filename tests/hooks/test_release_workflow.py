"""The steps of docs/releases.md, with `mark --staged`, `mark --since` and `status`."""

import json
import runpy

import pytest


def marked_paths(checkout, *arguments):
    result = json.loads(
        checkout.run("sh", "-c", 'codemark mark --json "$@" 2>/dev/null', "-", *arguments)
    )
    return [file["path"] for file in result["files"] if file["status"] == "marked"]


def status(checkout):
    return json.loads(checkout.run("codemark", "status", "--json"))


def test_a_branch_that_is_cut_and_marked_whole_commits_at_once(repo, prices, counts):
    repo.save({"prices.py": prices, "lib/counts.py": counts})
    repo.git("switch", "-c", "release/1")
    repo.run("pre-commit", "run", "codemark-check", "--all-files", ok=False)
    output = repo.run("pre-commit", "run", "codemark-mark", "--all-files", ok=False)
    assert "in 2 files" in output
    repo.git("add", "-A")
    repo.commit()
    repo.run("pre-commit", "run", "codemark-check", "--all-files")


def test_a_fix_is_picked_into_a_marked_function(marked, prices):
    untouched = marked.read("prices.py").partition("def longest_word")[2]
    marked.git("switch", "main")
    fixed = prices.replace("0.9", "0.5").replace("\n", "  # reviewed\n", 12)
    marked.save({"prices.py": fixed})
    marked.git("switch", "release/1")
    assert "CONFLICT" in marked.git("cherry-pick", "main", ok=False)
    marked.git("checkout", "main", "--", "prices.py")
    marked.git("cherry-pick", "--continue", ok=False, GIT_EDITOR="true")
    marked.git("add", "-u")
    marked.git("cherry-pick", "--continue", GIT_EDITOR="true")
    marked.run("codemark", "mark", "--check", ".")
    assert runpy.run_path("prices.py")["total_price"]([{"price": 2, "count": 20}], 0) == 20
    assert marked.read("prices.py").endswith(untouched)


def test_a_clean_pick_runs_no_hook_and_is_caught_up_with_since(marked, counts):
    marked.git("switch", "main")
    marked.save({"counts.py": counts})
    marked.git("switch", "release/1")
    marked.git("cherry-pick", "main")
    marked.run("pre-commit", "run", "codemark-check", "--all-files", ok=False)
    assert marked_paths(marked, "--since", "HEAD~1") == ["counts.py"]


def test_merging_back_brings_the_mark_and_joins_the_records(marked, counts):
    marked.git("switch", "main")
    marked.write({"counts.py": counts})
    marked.run("codemark", "mark", "counts.py")
    marked.save()
    marked.git("merge", "--no-edit", "release/1")
    assert marked.git("diff", "release/1", "--", "prices.py") == ""
    assert [file["state"] for file in status(marked)["files"]] == ["marked", "marked"]


def test_marking_at_build_time_adds_only_the_registry(repo, prices, tmp_path):
    repo.save({"prices.py": prices})
    repo.run("codemark", "mark", ".", "--output", tmp_path / "build")
    assert (tmp_path / "build/prices.py").read_text() != prices
    assert not (tmp_path / "build/.git").exists()
    assert repo.git("status", "--porcelain") == "?? .codemark/\n"
    state = sorted(path.name for path in (repo.root / ".codemark").iterdir())
    assert state == [".gitattributes", ".gitignore", "registry"]


def test_staged_and_since_choose_their_files(repo, prices, counts):
    repo.save({"old.py": counts.replace("letters", "old")})
    assert marked_paths(repo, "--staged") == []
    repo.stage({"a/prices.py": prices, "b/counts.py": counts, "tests/helper.py": counts})
    repo.write({"new.py": counts.replace("letters", "new")})
    assert marked_paths(repo, "--staged", "--diff") == ["a/prices.py", "b/counts.py"]
    assert marked_paths(repo, "--staged", "a") == ["a/prices.py"]
    assert marked_paths(repo, "--since", "HEAD") == ["b/counts.py", "new.py"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--staged"], "is not in a git repository"),
        (["--staged", "--output", "x"], "makes a whole copy"),
    ],
)
def test_staged_explains_what_it_cannot_do(project, cli, arguments, message):
    done = cli("mark", *arguments)
    assert (done.returncode, message in done.stderr) == (2, True)


def test_a_ref_is_never_an_option(repo):
    assert "knows no commit" in repo.run("codemark", "mark", "--since=--output=x", ok=False)
    assert repo.git("status", "--porcelain") == ""


def test_status_shows_what_has_changed_since(marked, counts):
    (before,) = status(marked)["files"]
    (blind,) = json.loads(
        marked.run("codemark", "verify", "prices.py", "--blind", "--json", ok=None)
    )["files"]
    assert (before["state"], before["log10_p"]) == ("marked", blind["log10_p"])
    marked.write({"prices.py": marked.read("prices.py").replace("0.9", "0.8"), "counts.py": counts})
    result = status(marked)
    assert [(f["path"], f["state"], f["unmarked"]) for f in result["files"]] == [
        ("counts.py", "unmarked", [{"name": "count_letters", "line": 1}]),
        ("prices.py", "changed", [{"name": "total_price", "line": 1}]),
    ]
    assert (result["branch"], result["release_branch"]) == ("release/1", True)
    first = marked.git("rev-list", "--max-parents=0", "HEAD").strip()
    assert result["key_recorded"]["commit"] == first
    shown = marked.run("codemark", "status")
    assert "new or edited: total_price:1" in shown
    assert "only an independent timestamp" in shown
