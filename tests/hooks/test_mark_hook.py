"""codemark-mark, through the real pre-commit and the real `git commit`."""

import runpy
import sys

import yaml

ITEMS = [{"price": 10, "count": 20}, {"price": 3, "count": 1}]


def is_marked_in_head(checkout, name, original):
    checkout.run("codemark", "mark", "--check", name)
    assert checkout.git("status", "--porcelain") == ""
    assert ".codemark/record" in checkout.git("ls-tree", "-r", "HEAD")
    return checkout.git("show", f"HEAD:{name}") != original


def add_hook(checkout, entry, *, first):
    settings = yaml.safe_load(checkout.read(".pre-commit-config.yaml"))
    hook = {"id": "other", "name": "other", "entry": entry, "language": "system"}
    hooks = settings["repos"][0]["hooks"]
    hooks.insert(0 if first else len(hooks), hook | {"types": ["python"]})
    checkout.save({".pre-commit-config.yaml": yaml.safe_dump(settings)})


def attempts_needed(checkout):
    for attempt in range(1, 7):
        if "Failed" not in checkout.commit(ok=None):
            return attempt
        checkout.git("add", "-A")
    return None


def test_an_ordinary_branch_is_left_alone_and_needs_no_key(repo, prices, tmp_path):
    repo.stage({"prices.py": prices})
    repo.commit(XDG_CONFIG_HOME=str(tmp_path))
    assert repo.git("show", "HEAD:prices.py") == prices
    assert not (repo.root / ".codemark").exists()


def test_an_idle_hook_imports_nothing_heavy(repo):
    for hook in ("mark", "check"):
        log = repo.run(sys.executable, "-X", "importtime", "-m", f"codemark.hooks.{hook}")
        modules = {line.rpartition("|")[2].strip() for line in log.splitlines()}
        assert "codemark.project.git.branches" in modules
        assert not modules & {"numpy", "git", "torch", "tree_sitter", "yaml", "cryptography"}


def test_a_release_branch_stops_once_and_marks_only_what_is_staged(release, prices, counts):
    release.save({"counts.py": counts})
    release.stage({"prices.py": prices})
    output = release.commit(ok=False)
    assert "git add -- prices.py .codemark" in output
    assert release.git("show", ":prices.py") == prices
    release.git("add", "prices.py")
    release.commit()
    assert is_marked_in_head(release, "prices.py", prices)
    assert release.read("counts.py") == counts
    assert runpy.run_path("prices.py")["total_price"](ITEMS, 3) == 180


def test_without_the_key_a_release_branch_says_how_to_get_it(release, prices, tmp_path):
    release.stage({"README.md": "Words need no key.\n"})
    release.commit(XDG_CONFIG_HOME=str(tmp_path))
    release.stage({"prices.py": prices})
    output = release.commit(ok=False, XDG_CONFIG_HOME=str(tmp_path))
    assert "ask its owner for it, then set CODEMARK_KEY" in output


def test_release_branches_are_configurable(repo, prices):
    repo.save({"codemark.toml": repo.read("codemark.toml") + 'release_branches = ["ma*"]\n'})
    repo.stage({"prices.py": prices})
    repo.commit_with_review()
    assert is_marked_in_head(repo, "prices.py", prices)


def test_unstaged_work_elsewhere_in_the_file_is_kept_and_not_committed(release, prices):
    head, tail = '"""Prices."""\n\nA = 1\nB = 2\nC = 3\n\n\n', "# unstaged\n"
    release.stage({"prices.py": head + prices})
    release.write({"prices.py": tail + head + prices})
    assert "git add --patch -- prices.py" in release.commit(ok=False)
    both = release.read("prices.py")
    assert both.startswith(tail + head)
    release.stage({"prices.py": both.removeprefix(tail)})
    release.write({"prices.py": both})
    release.commit()
    assert release.git("show", "HEAD:prices.py") == both.removeprefix(tail) != head + prices
    assert release.read("prices.py") == both


def test_a_half_staged_function_is_not_renamed_under_its_unstaged_lines(release, prices):
    names = "total, item, price, count, result"
    padding = "".join(f"    print({n})\n" for n in range(8))
    staged = prices.replace("    return result\n", f"{padding}    return None\n")
    working = staged.replace("print(4)", f"print({names})")
    release.stage({"prices.py": staged})
    release.write({"prices.py": working})
    output = release.commit(ok=False)
    assert "unstaged changes too" in output
    assert "prices.py:1 total_price" in output
    assert (release.read("prices.py"), release.git("show", ":prices.py")) == (working, staged)


def test_marks_next_to_unstaged_lines_are_taken_back(release, counts):
    short = counts[: counts.index("    keys")]
    release.stage({"counts.py": short})
    release.write({"counts.py": f"# above\n{short}\n\nBELOW = 1\n"})
    assert "too close to unstaged changes" in release.commit(ok=False)
    assert release.read("counts.py") == f"# above\n{short}\n\nBELOW = 1\n"
    assert not (release.root / ".codemark/record").exists()


def test_a_forgotten_record_is_asked_for_and_nothing_is_marked_twice(marked, counts):
    marked.stage({"counts.py": counts})
    marked.commit(ok=False)
    once = marked.read("counts.py")
    marked.git("add", "counts.py")
    assert "git add -- .codemark/record" in marked.commit(ok=False)
    marked.git("add", ".codemark/record")
    marked.commit()
    assert marked.git("show", "HEAD:counts.py") == once


def test_commit_all(release, prices):
    release.save({"prices.py": "\n"})
    release.write({"prices.py": prices})
    release.commit("-a", ok=False)
    release.commit("-a")
    assert is_marked_in_head(release, "prices.py", prices)


def test_commit_of_named_paths_asks_for_the_new_record(release, prices):
    release.stage({"prices.py": prices})
    release.commit("prices.py", ok=False)
    assert "The record belongs in this commit" in release.commit("prices.py", ok=False)
    release.git("add", ".codemark")
    release.commit("prices.py", ".codemark")
    assert is_marked_in_head(release, "prices.py", prices)


def test_a_linked_worktree(repo, prices, tmp_path):
    repo.git("worktree", "add", "-b", "release-2", tmp_path / "linked")
    linked = repo.at(tmp_path / "linked")
    linked.stage({"src/prices.py": prices})
    linked.commit_with_review()
    assert is_marked_in_head(linked, "src/prices.py", prices)
    assert repo.git("status", "--porcelain") == ""


def test_autocrlf(release, prices):
    release.git("config", "core.autocrlf", "true")
    release.stage({"prices.py": prices.replace("\n", "\r\n")})
    release.commit_with_review()
    assert release.read("prices.py").count("\n") == release.read("prices.py").count("\r\n") > 20
    (release.root / ".codemark/record").unlink()
    release.git("checkout", "--", ".")
    assert "\r\n" in release.read(".codemark/record")
    assert is_marked_in_head(release, "prices.py", prices)


def test_a_merge_into_the_release_branch(marked, counts):
    marked.git("switch", "main")
    marked.save({"counts.py": counts})
    marked.git("switch", "release/1")
    assert "Not committing merge" in marked.git("merge", "--no-edit", "main", ok=False)
    marked.git("add", "-u")
    marked.commit()
    assert len(marked.git("log", "-1", "--format=%P").split()) == 2
    assert is_marked_in_head(marked, "counts.py", counts)


def test_the_first_commit(fresh, prices):
    fresh.git("symbolic-ref", "HEAD", "refs/heads/release/0")
    fresh.stage({"prices.py": prices})
    fresh.commit_with_review()
    assert is_marked_in_head(fresh, "prices.py", prices)


def test_a_detached_head_is_no_release_branch_unless_one_is_being_rebased(release, prices, counts):
    release.git("switch", "--detach")
    release.stage({"prices.py": prices})
    release.commit()
    assert release.git("show", "HEAD:prices.py") == prices
    release.git("switch", "-C", "release/1")
    release.git("rebase", "--exec", "false", "main", ok=False)
    release.stage({"counts.py": counts})
    release.commit_with_review()
    assert is_marked_in_head(release, "counts.py", counts)


def test_odd_paths_and_index_version_4(release, prices, counts):
    release.git("update-index", "--index-version", "4")
    release.stage({"mes données/prix d'été.py": prices, "-[x]$(y).py": counts})
    output = release.commit(ok=False)
    release.run("sh", "-c", next(line for line in output.splitlines() if "git add" in line))
    release.commit()
    assert is_marked_in_head(release, "mes données/prix d'été.py", prices)
    assert is_marked_in_head(release, "./-[x]$(y).py", counts)


def test_tests_vendored_code_links_and_deletions_are_passed_over(marked, counts):
    (marked.root / "link.py").symlink_to(sys.executable)
    marked.git("add", "link.py")
    marked.git("rm", "-q", "prices.py")
    marked.stage({"tests/helper.py": counts, "vendor/lib/counts.py": counts})
    marked.commit()
    assert marked.read("vendor/lib/counts.py") == marked.read("tests/helper.py") == counts


def test_a_formatter_before_or_after_ours_ends_in_no_loop(release, prices, counts):
    add_hook(release, "black -q -l 30", first=False)
    release.stage({"prices.py": prices.replace('"', "'")})
    assert attempts_needed(release) == 2
    assert is_marked_in_head(release, "prices.py", prices)
    add_hook(release, "black -q -l 30", first=True)
    release.stage({"counts.py": counts})
    assert attempts_needed(release) == 2


def test_a_linter_that_undoes_a_form_ends_in_no_loop(release):
    body = "def pick{0}(a):\n    if a > {0}:\n        return a\n    return {0} - a\n\n\n"
    source = "".join(body.format(number) for number in range(12))
    settings = release.read("codemark.toml") + 'profile = "dense"\ndisable = ["new-variable"]\n'
    release.save({"liked.txt": source, "codemark.toml": settings})
    add_hook(release, "cp liked.txt", first=False)
    release.stage({"picks.py": source})
    assert "+++" in release.run("codemark", "mark", "--diff", "picks.py")
    assert attempts_needed(release) == 3


def test_a_project_in_a_subfolder(empty, prices):
    empty.write({"lib/pyproject.toml": "", "lib/prices.py": prices, "other.py": prices})
    empty.at(empty.root / "lib").run("codemark", "init")
    empty.run("pre-commit", "install")
    empty.git("switch", "-c", "release/1")
    empty.git("add", "-A")
    empty.commit(ok=False, CODEMARK_MODEL="builtin")
    empty.commit("-a")
    assert is_marked_in_head(empty, "lib/prices.py", prices)
    assert empty.read("other.py") == prices
