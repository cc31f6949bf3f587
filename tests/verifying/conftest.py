import hashlib
import io
import shutil
import tarfile
import zipfile

import pytest

import codemark
from evaluation.corpora import standard_library
from evaluation.localisation import functions


@pytest.fixture(scope="session")
def library():
    """Unmarked code: the standard library's top-level modules, by name."""
    return {path.stem: path for path in standard_library(top_level=True)}


@pytest.fixture(scope="session")
def owned(library, tmp_path_factory):
    """The text of a few modules, marked with the `key` fixture's key."""
    folder = tmp_path_factory.mktemp("owner")
    for name in ("argparse", "configparser", "difflib", "optparse"):
        shutil.copy(library[name], folder)
    key = codemark.Key(hashlib.sha256(b"test key 0").digest())
    codemark.mark(folder, key=key, model="builtin", profile="dense", run_tests=False)
    return {path.stem: path.read_text() for path in sorted(folder.glob("*.py"))}


@pytest.fixture
def marked(owned):
    return owned["argparse"]


@pytest.fixture
def pieces(owned):
    """Marked functions, each too short to be found alone."""
    return [f.text for text in owned.values() for f in functions(text) if 8 <= f.code_lines <= 40]


@pytest.fixture
def check(project, key):
    """`check({"a.py": "text"})` writes the files, and verifies their folder."""
    return lambda files, **options: codemark.verify(project(files), **{"key": key, **options})


@pytest.fixture
def clean(marked, key, tmp_path):
    """The log10 p of the marked module by itself."""
    (tmp_path / "clean.py").write_text(marked)
    log10_p = codemark.verify(tmp_path / "clean.py", key=key).log10_p
    assert log10_p < -15
    return log10_p


@pytest.fixture
def pack():
    """`pack("zip", {"a.py": b"text"})` is an archive's bytes. Other kinds are tarfile's."""

    def make(kind, members):
        stream = io.BytesIO()
        if kind == "zip":
            with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
                for name, data in members.items():
                    archive.writestr(name, data)
        else:
            with tarfile.open(fileobj=stream, mode=f"w:{kind}") as archive:
                for name, data in members.items():
                    entry = tarfile.TarInfo(name)
                    if data is None:
                        entry.type, entry.linkname = tarfile.SYMTYPE, "../elsewhere.py"
                    entry.size = len(data or b"")
                    archive.addfile(entry, io.BytesIO(data or b""))
        return stream.getvalue()

    return make
