import hashlib
import inspect
import optparse
import os
import shutil
import wave

import pytest

import codemark
from codemark.cli.main import main
from evaluation import pastes


@pytest.fixture(scope="session")
def marked_owner(tmp_path_factory):
    root = tmp_path_factory.mktemp("owner")
    (root / "src").mkdir()
    (root / "src/options.py").write_text(inspect.getsource(optparse))
    key = codemark.Key(hashlib.sha256(b"test key 0").digest())
    (root / "codemark.toml").write_text(f'key_fingerprint = "{key.fingerprint}"\n')
    codemark.mark(root / "src", key=key, model="builtin", run_tests=False)
    return root


@pytest.fixture
def owner(marked_owner, project):
    """A marked project, as the working folder."""
    return shutil.copytree(marked_owner, project({}), dirs_exist_ok=True)


@pytest.fixture
def source(marked_owner):
    return (marked_owner / "src/options.py").read_text()


@pytest.fixture
def function(source):
    """One marked function, which is too short to show the mark."""
    functions = pastes.functions("options.py", source)
    return next(f.text for f in functions if f.name == "OptionParser._process_short_opts")


@pytest.fixture
def theirs(tmp_path, function):
    """Unrelated code outside the project, with that function at its end."""
    (path := tmp_path / "theirs.py").write_text(f"{inspect.getsource(wave)}\n{function}")
    return path


@pytest.fixture
def run(key, monkeypatch, capsys):
    """The command, in this process. It returns what was printed."""
    monkeypatch.setenv("CODEMARK_KEY", key.secret.hex())
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", os.environ.get("OPENBLAS_NUM_THREADS", "1"))

    def command(*words, status=(0, 1)):
        code, printed = main([str(word) for word in words]), capsys.readouterr()
        assert code in status, printed.err
        return printed.err if code == 2 else printed.out

    return command


@pytest.fixture
def said(run):
    """The same, with the lines joined."""
    return lambda *words, **options: " ".join(run(*words, **options).split())
