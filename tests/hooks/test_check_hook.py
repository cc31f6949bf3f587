"""codemark-check at a commit, at a push and in CI; and codemark-verify."""

import shutil

import pytest
import yaml

CHECK = ("pre-commit", "run", "codemark-check", "--all-files")


def test_at_a_commit_it_reads_the_index_and_changes_nothing(marked, counts):
    marked.stage({"counts.py": counts})
    output = marked.commit(ok=False, SKIP="codemark-mark")
    assert "counts.py:1 count_letters" in output
    assert "together with .codemark/." in output  # The record alone would lose the registry.
    assert marked.git("status", "--porcelain") == "A  counts.py\n"


def test_a_push_is_judged_by_its_commit_and_its_destination(marked, tmp_path):
    marked.git("init", "-q", "--bare", tmp_path / "remote")
    marked.git("remote", "add", "origin", tmp_path / "remote")
    assert "prices.py:1 total_price" in marked.git("push", "origin", "main:release/0", ok=False)
    marked.git("push", "origin", "main")
    marked.git("switch", "main")
    marked.git("push", "origin", "release/1")
    marked.git("switch", "release/1")
    marked.save({"prices.py": marked.read("prices.py").replace("0.9", "0.8")})
    marked.run("codemark", "mark", ".")
    output = marked.git("push", "origin", "release/1", ok=False)
    assert "1 function not marked" in output


@pytest.mark.parametrize(
    ("variables", "passes"),
    [
        ({"GITHUB_REF_NAME": "release/2", "GITHUB_BASE_REF": ""}, False),
        ({"GITHUB_REF_NAME": "7/merge", "GITHUB_BASE_REF": "release/2"}, False),
        ({"GITHUB_REF_NAME": "release/2", "GITHUB_BASE_REF": "main"}, True),
        ({"CI_COMMIT_BRANCH": "release-2"}, False),
        ({"CI_MERGE_REQUEST_TARGET_BRANCH_NAME": "release-2"}, False),
        ({"CI_COMMIT_BRANCH": "main"}, True),
    ],
)
def test_ci_names_the_branch_of_a_detached_head(repo, prices, variables, passes):
    repo.save({"prices.py": prices})
    repo.git("switch", "--detach")
    assert ("2 functions not marked" in repo.run(*CHECK, ok=passes, **variables)) != passes


def test_other_ci_is_told_the_branch_or_finds_it_at_head(marked):
    marked.git("switch", "--detach")
    marked.run(*CHECK)
    marked.git("switch", "--detach", "main")
    marked.run(*CHECK)
    assert "not marked" in marked.run("codemark-hook-check", "--branch=release/9", ok=False)
    marked.git("update-ref", "refs/remotes/origin/release/9", "HEAD")
    assert "not marked" in marked.run(*CHECK, ok=False)


def test_a_tagged_branch_is_checked_under_its_tag(release, prices):
    release.save({"prices.py": prices, "broken.py": "def (:\n"})
    output = release.run("codemark-hook-check", "--tag=v 1", ok=False)
    assert "Run `codemark mark . '--tag=v 1'`" in output
    assert "Not checked: broken.py: it does not parse" in output
    release.run("codemark-hook-mark", "--tag=v 1", ok=False)
    release.run("codemark-hook-check", "--tag=v 1")
    release.run("codemark-hook-check", ok=False)


def test_a_wrong_key_is_named_as_such(marked, keys):
    output = marked.run(*CHECK, ok=False, CODEMARK_KEY=keys(2)[1].secret.hex())
    assert "does not match this project's" in output


@pytest.fixture
def found(repo, tmp_path):
    """A module long enough to verify, in a marked and an unmarked copy."""
    import configparser

    shutil.copy(configparser.__file__, repo.root / "plain.py")
    repo.run("codemark", "mark", "plain.py", "--output", tmp_path / "copy")
    shutil.copy(tmp_path / "copy/plain.py", repo.root / "--leak.py")
    return repo


def test_verify_expects_the_mark_and_prints_the_evidence(found):
    command = ("pre-commit", "run", "codemark-verify", "--hook-stage=manual")
    assert "leak.py" in found.run(*command, "--files=--leak.py")
    assert "p = " in found.run(*command, "--files=plain.py", ok=False)


def test_verify_keeps_marked_code_out(found, tmp_path):
    settings = yaml.safe_load(found.read(".pre-commit-config.yaml"))
    settings["repos"][0]["hooks"][2] |= {"args": ["--expect", "absent"], "stages": ["pre-commit"]}
    found.stage({".pre-commit-config.yaml": yaml.safe_dump(settings)})
    found.git("add", "plain.py")
    found.commit()
    found.stage({"logo.png": "\0\1\2"})
    found.commit()
    found.git("add", "--", "--leak.py")
    assert "must stay out" in found.commit(ok=False)
    keyless = {"XDG_CONFIG_HOME": str(tmp_path)}
    in_ci = found.run("pre-commit", "run", "codemark-verify", "--all-files", ok=False, **keyless)
    assert "ask its owner" in in_ci
    assert "nothing was verified" in found.commit(**keyless)
