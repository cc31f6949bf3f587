import os
import subprocess
from pathlib import Path

import pytest

from codemark.project.keys import store_key

PRICES = """\
def total_price(items, discount):
    total = 0
    for item in items:
        price = item["price"]
        count = item["count"]
        if count > 10:
            price = price * 0.9
        else:
            price = price * 1.0
        total += price * count
    result = total - discount
    return result


def longest_word(text):
    words = text.split()
    best = ""
    for word in words:
        length = len(word)
        if length > len(best):
            best = word
    return best
"""
COUNTS = """\
def count_letters(lines):
    counts = {}
    for line in lines:
        stripped = line.strip()
        for char in stripped:
            previous = counts.get(char, 0)
            counts[char] = previous + 1
    keys = sorted(counts)
    result = [(key, counts[key]) for key in keys]
    return result
"""


class Checkout:
    """A real repository, driven as its user would."""

    def __init__(self, root):
        self.root = Path(root)

    def run(self, *command, ok=True, **env):
        done = subprocess.run(
            [str(word) for word in command],
            cwd=self.root,
            env=os.environ | env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert ok is None or (done.returncode == 0) == ok, done.stdout
        return done.stdout

    def git(self, *arguments, **options):
        return self.run("git", *arguments, **options)

    def write(self, files):
        for name, text in files.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_bytes(text.encode())

    def read(self, name):
        return (self.root / name).read_bytes().decode()

    def stage(self, files):
        self.write(files)
        self.git("add", "--", *files)

    def commit(self, *arguments, **options):
        return self.git("commit", "-m", "change", *arguments, **options)

    def save(self, files=None):
        """Commit everything, past the hooks."""
        self.write(files or {})
        self.git("add", "-A")
        self.commit("--no-verify")

    def commit_with_review(self):
        """Commit as with a formatter: stopped once, staged again, and through."""
        output = self.commit(ok=False)
        self.git("add", "-u")
        self.commit()
        return output

    def at(self, folder):
        return Checkout(folder)


@pytest.fixture
def prices():
    return PRICES


@pytest.fixture
def counts():
    return COUNTS


@pytest.fixture(autouse=True)
def plain_git(isolated, monkeypatch, tmp_path_factory):
    """Neither the user's git settings nor the CI that runs these tests may show through."""
    for name in list(os.environ):
        if name.startswith(("GIT_", "GITHUB_", "CI_", "PRE_COMMIT")):
            monkeypatch.delenv(name)
    settings = tmp_path_factory.mktemp("git") / "config"
    settings.write_text("[user]\nname = test\nemail = test@example.invalid\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(settings))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path_factory.getbasetemp() / "pre-commit"))


@pytest.fixture
def empty(project):
    """A repository with no commit, on `main`."""
    checkout = Checkout(project({}))
    checkout.git("init", "-q", "-b", "main")
    return checkout


@pytest.fixture
def fresh(empty, key):
    """`empty`, after `codemark init` and `pre-commit install`."""
    store_key(key)
    empty.write({"codemark.toml": f'key_fingerprint = "{key.fingerprint}"\nmodel = "builtin"\n'})
    empty.write({".gitignore": "__pycache__/\n"})
    empty.run("codemark", "init")
    stages = ("-t", "pre-commit", "-t", "pre-merge-commit", "-t", "pre-push")
    empty.run("pre-commit", "install", *stages)
    empty.git("add", "-A")
    return empty


@pytest.fixture
def repo(fresh):
    """`fresh`, with its settings committed on `main`."""
    fresh.save()
    return fresh


@pytest.fixture
def release(repo):
    repo.git("switch", "-c", "release/1")
    return repo


@pytest.fixture
def marked(release):
    """A release branch whose prices.py is marked, cut from a `main` where it is not."""
    release.git("switch", "main")
    release.save({"prices.py": PRICES})
    release.git("switch", "-C", "release/1")
    release.run("codemark", "mark", ".")
    release.save()
    assert release.read("prices.py") != PRICES
    return release
