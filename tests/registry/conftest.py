import hashlib
import inspect
import optparse
import shutil
import smtplib
import wave

import pytest

import codemark
from evaluation import pastes

SOURCES = {f"src/{m.__name__}_.py": inspect.getsource(m) for m in (optparse, smtplib)}


@pytest.fixture(scope="session")
def marked_project(tmp_path_factory):
    root = tmp_path_factory.mktemp("owner")
    (root / "src").mkdir()
    (root / "codemark.toml").touch()
    for name, text in SOURCES.items():
        (root / name).write_text(text)
    key = codemark.Key(hashlib.sha256(b"test key 0").digest())
    codemark.mark(root / "src", key=key, model="builtin", run_tests=False)
    return root


@pytest.fixture
def owner(marked_project, project):
    """A marked project, as the working folder."""
    return shutil.copytree(marked_project, project({}), dirs_exist_ok=True)


@pytest.fixture
def originals():
    return SOURCES


@pytest.fixture
def functions(marked_project):
    texts = {name: (marked_project / name).read_text() for name in SOURCES}
    return {f.name: f for name, text in texts.items() for f in pastes.functions(name, text)}


@pytest.fixture
def host():
    """Unrelated code."""
    return inspect.getsource(wave)


@pytest.fixture
def found(owner, key, tmp_path):
    """`found(text)` verifies a file outside the project."""

    def verify(text, name="theirs.py", **options):
        (tmp_path / name).write_text(text)
        return codemark.verify(tmp_path / name, **{"key": key, **options})

    return verify
