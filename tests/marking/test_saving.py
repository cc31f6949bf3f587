"""Copies over earlier copies, failed writes, and runs side by side."""

import configparser
import errno
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import codemark
from codemark.cli.main import main
from codemark.marking import saving
from codemark.project.locking import state_lock

CODE = """\
def total(rows):
    tot = 0
    for idx, el in enumerate(rows):
        tot += idx * el.price
    return tot
"""


@pytest.fixture
def mark(key):
    return lambda path=".", **given: codemark.mark(
        path, key=key, model="builtin", run_tests=False, **given
    )


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


def test_a_copy_loses_its_stale_files_and_nothing_else(project, mark, tmp_path):
    root, out = project({"old/a.py": CODE, "edited.txt": "", "b.py": CODE}), tmp_path / "out"
    mark(output=out, tag="acme")
    (root / "old").rename(root / "new")
    (root / "edited.txt").unlink()
    (out / "edited.txt").write_text("mine")
    (out / "notes.txt").write_text("mine")
    mark(output=out, tag="beta")
    assert names(out) == ["b.py", "edited.txt", "new", "new/a.py", "notes.txt"]


def test_a_copy_is_built_up_for_one_recipient_only(project, mark, tmp_path):
    project({"a/a.py": CODE, "b/b.py": CODE})
    for folder in "ab":
        mark(folder, output=tmp_path / "out", tag="acme")
    assert names(tmp_path / "out") == ["a", "a/a.py", "b", "b/b.py"]
    mark("a", output=tmp_path / "out", tag="beta")
    assert names(tmp_path / "out") == ["a", "a/a.py"]


def test_another_recipients_code_is_refused_if_its_writer_is_unknown(project, mark, tmp_path):
    root = project({"a.py": Path(configparser.__file__).read_text()})
    mark(output=tmp_path / "first", tag="acme", profile="dense")
    out = shutil.copytree(tmp_path / "first", tmp_path / "out")
    (root / "a.py").rename(root / "b.py")
    with pytest.raises(codemark.CodemarkError, match="with the tag 'acme'; empty that folder"):
        mark(output=out, tag="beta")
    assert names(out) == ["a.py"]


def test_a_file_that_cannot_be_written_fails_the_run(project, key, monkeypatch, capsys):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    root = project({"a.py": CODE})
    monkeypatch.setenv("CODEMARK_KEY", key.secret.hex())
    monkeypatch.setattr(saving, "write_atomically", full)
    assert main(["mark", ".", "--model=builtin", "--profile=dense", "--json"]) == 2
    printed = capsys.readouterr()
    assert '"failed": true' in printed.out
    assert "1 file stayed unmarked, such as a.py: it cannot be written: No space" in printed.err
    assert ((root / "a.py").read_text(), main(["mark", ".", "--check"])) == (CODE, 1)


def test_a_run_that_was_overtaken_leaves_the_winners_record(project, mark, monkeypatch):
    project({"a.py": CODE})
    write = saving.write_in_place

    def overtaken(*arguments):
        monkeypatch.setattr(saving, "write_in_place", write)
        mark(profile="dense")
        write(*arguments)

    monkeypatch.setattr(saving, "write_in_place", overtaken)
    assert mark(profile="dense").files[0].failed
    assert mark(check=True).files[0].units_unmarked == 0


@pytest.mark.parametrize("command", [["mark"], ["mark", "--tag=acme"], ["register"]])
def test_no_state_is_written_while_another_run_holds_the_lock(project, key, monkeypatch, command):
    root = project({"a.py": CODE * 3})
    monkeypatch.setenv("CODEMARK_KEY", key.secret.hex())
    monkeypatch.setenv("CODEMARK_MODEL", "builtin")
    announcing = (
        "import sys; from codemark.project import locking; from codemark.cli.main import main;"
        "wait = locking._wait_for;"
        "locking._wait_for = lambda file: print('waiting', flush=True) or wait(file);"
        "sys.exit(main())"
    )
    with state_lock(root):
        run = subprocess.Popen(
            [sys.executable, "-c", announcing, *command, "."], stdout=subprocess.PIPE
        )
        assert run.stdout.readline() == b"waiting\n"
        assert names(root / ".codemark") == ["lock"]
        (root / ".codemark/registry").write_text("0123456789abcdef other.py AAAA\n")
    run.communicate()
    lines = (root / ".codemark/registry").read_text().splitlines()
    assert (run.returncode, [line.split()[1] for line in lines[1:]]) == (0, ["a.py", "other.py"])
    assert "lock" not in names(root / ".codemark")
