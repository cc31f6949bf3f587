"""The stored baseline, stamps and originals still do their work."""

import datetime
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from codemark.registry.stamps.tokens import certificates_in
from tests.stored import observe
from tests.stored.observe import TAG, expected

AUTHORITY = "../authority.pem"


@pytest.fixture
def git(monkeypatch):
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    for role in ("AUTHOR", "COMMITTER"):
        monkeypatch.setenv(f"GIT_{role}_NAME", "test")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "test@example.invalid")

    def run(*commands, folder="."):
        for words in commands:
            subprocess.run(["git", *words.split()], cwd=folder, check=True, capture_output=True)

    return run


@pytest.fixture
def release(git, stored, project):
    """The project shares no history with `main`, whose last commit fixes a renamed variable."""
    git("init -b release", "add .", "commit -m release", "switch --orphan main")
    shutil.copytree("../unmarked", stored, dirs_exist_ok=True)
    git("add .", "commit -m unmarked")
    text = Path("src/ferry.js").read_text()
    project({"src/ferry.js": text.replace("used + len >", "used + len + 7.25 >")})
    git("commit -am fix", "switch release")


def test_the_baseline_hides_its_copies(verify, git, stored):
    git("init", "add .", "commit -m copy", folder="../known")
    for target in ("../known", "../known#HEAD"):
        result = verify(target, status=1)
        assert (result["accepted"], result["copies"]) == (5, [])
    (stored / ".codemark/baseline").unlink()
    assert len(verify("../known")["copies"]) == 5


def test_the_stamps_hold_although_their_certificates_have_expired(run, verify):
    (root,) = certificates_in(Path(AUTHORITY))
    assert root.not_valid_after_utc - root.not_valid_before_utc == datetime.timedelta(minutes=2)
    result = json.loads(run("stamp", "--trust", AUTHORITY, "--json"))
    stamps = [[s["file"], s["status"], s["time"], s["authority"]] for s in result["stamps"]]
    assert stamps == expected("stamps")
    assert [(c["count"], c["stamped"]) for c in result["coverage"]] == [(2, 2), (1, 1), (35, 35)]
    assert result["request"] is None

    first, second = ({"time": time, "trusted": True} for _, _, time, _ in stamps)
    found = verify("../tagged", "--trust", AUTHORITY)
    tags = [{"tag": TAG, "stamped": first}]
    assert (found["timestamps"]["key"], found["timestamps"]["tags"]) == (first, tags)
    assert found["timestamps"]["removed_lines"] == 0
    assert found["copies"] and all(copy["stamped"] in (first, second) for copy in found["copies"])


def test_a_later_stamp_covers_the_earlier_ones(run, stored):
    (stored / ".codemark/stamps" / expected("stamps")[0][0]).unlink()
    assert "35 of 35 registry lines" in run("stamp")
    assert "its chain was not checked" in run("stamp")


def test_every_original_opens():
    assert observe.renames() == expected("renames")
    for one in observe.originals():
        assert one.text != one.marked
        for text, folder in ((one.text, "../unmarked"), (one.marked, ".")):
            lines = text.splitlines()[1:-1]  # A method's unit is wrapped in a class.
            assert b"\n".join(lines) in Path(folder, one.path).read_bytes()


def test_a_fix_is_picked_through_the_originals(release, run, git):
    before = Path("src/ferry.js").read_text()
    assert "used + length >" in before
    assert "Picked" in run("pick", "main", "--no-tests")
    after = Path("src/ferry.js").read_text()
    assert "7.25" in after
    assert after.partition("function fareFor")[2] == before.partition("function fareFor")[2]
    (fixed,) = (one.text for one in observe.originals() if one.name == "loadDeck")
    assert fixed.replace(b" + 7.25", b"") in Path("../unmarked/src/ferry.js").read_bytes()

    git("reset --hard HEAD~", "rm .codemark/originals", "commit -m lose")
    assert "conflicts" in run("pick", "main", "--no-tests", status=1)


def from_a_later_version(stored, pattern):
    for path in stored.glob(f".codemark/{pattern}"):
        path.write_bytes(path.read_bytes().replace(b", format 1.", b", format 2."))


@pytest.mark.parametrize(
    ("pattern", "command"),
    [
        ("registry", "verify ../tagged"),
        ("registry", "register retired.py"),
        ("registry", "mark retired.py --no-tests"),
        ("registry", "stamp"),
        ("originals", "mark retired.py --no-tests"),
        ("baseline", "verify ../known"),
        ("baseline", "verify ../renamed/kiln.ts --accept"),
        ("stamps/*.txt", "stamp"),
    ],
)
def test_a_later_format_asks_for_an_upgrade_and_is_left_alone(run, stored, pattern, command):
    def files():
        return {path: path.read_bytes() for path in stored.rglob("*") if path.is_file()}

    from_a_later_version(stored, pattern)
    before = files()
    assert "has format 2; upgrade codemark to read it" in run(*command.split(), status=2)
    assert files() == before


def test_later_originals_stop_a_pick(release, run, git, stored):
    from_a_later_version(stored, "originals")
    git("commit -am later")
    assert "has format 2; upgrade codemark" in run("pick", "main", "--no-tests", status=2)


def test_later_stamps_hide_no_result_and_nobody_is_told_to_delete_them(run, stored):
    from_a_later_version(stored, "stamps/*.txt")
    said = run("verify", "../tagged")
    assert TAG in said and "has format 2; upgrade codemark to read it" in said
    assert "delete" not in said
