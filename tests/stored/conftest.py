import json
import os
import tarfile

import pytest

from codemark.cli.main import main
from tests.stored.observe import HERE, KEY


@pytest.fixture(autouse=True)
def stored(isolated, project, monkeypatch):
    """The stored project as the working folder, with the other folders beside it."""
    monkeypatch.setenv("CODEMARK_KEY", KEY.secret.hex())
    monkeypatch.setenv("CODEMARK_MODEL", "builtin")
    with tarfile.open(HERE / "files.tar.xz", encoding="utf-8") as archive:
        files = (member for member in archive if member.isfile())
        return project({f"../{one.name}": archive.extractfile(one).read() for one in files})


@pytest.fixture
def run(monkeypatch, capsys):
    """The command, in this process. It returns what was printed, with the lines joined."""
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", os.environ.get("OPENBLAS_NUM_THREADS", "1"))

    def command(*words, status=0):
        code, printed = main(list(words)), capsys.readouterr()
        assert code == status, printed.out + printed.err
        return " ".join((printed.err if code == 2 else printed.out).split())

    return command


@pytest.fixture
def verify(run):
    return lambda *words, status=0: json.loads(run("verify", *words, "--json", status=status))
