"""Marking respects a project's conventions, and as much of an earlier mark as it can."""

import argparse
import calendar
import configparser
import hashlib
import inspect
import re
import shutil
import tarfile

import pytest

import codemark
from codemark.guided.customs import Customs
from codemark.languages import markable_for

MODULES = (argparse, calendar, configparser, tarfile)


def mark(path, key, **options):
    return codemark.mark(
        path, key=key, model="builtin", profile="dense", run_tests=False, **options
    )


def looks_marked(root):
    python = markable_for("x.py")
    readings = [r for path in root.glob("*.py") for r in python.reader.read(path.read_bytes())[1]]
    return Customs(python.reader.rules, [site for r in readings for site in r.sites]).look_marked


@pytest.fixture(scope="module")
def marked_library(tmp_path_factory):
    """A folder that the `key` fixture's key has marked, and its log10 p."""
    root = tmp_path_factory.mktemp("library")
    for module in MODULES:
        (root / f"{module.__name__}_copy.py").write_bytes(inspect.getsource(module).encode())
    assert not looks_marked(root)
    return root, mark(root, codemark.Key(hashlib.sha256(b"test key 0").digest())).log10_p


@pytest.fixture
def library(marked_library, project):
    return shutil.copytree(marked_library[0], project({}), dirs_exist_ok=True)


@pytest.fixture
def before(marked_library):
    return marked_library[1]


def test_both_owners_are_found_after_a_second_marking(library, before, keys):
    first, second = keys(2)
    assert looks_marked(library)
    shutil.rmtree(library / ".codemark")
    mark(library, second)
    for key in (first, second):
        assert codemark.verify(library, key=key).log10_p < before / 8 < -6


def test_a_tagged_copy_overwrites_the_untagged_mark_of_its_own_key(
    library, before, key, tmp_path_factory
):
    copy = tmp_path_factory.mktemp("copies") / "acme"
    assert mark(library, key, tag="acme", output=copy).log10_p < before * 0.6


def test_a_small_project_gets_a_verifiable_mark_over_an_earlier_one(project, keys):
    root = project({"parser.py": inspect.getsource(configparser)})
    for key in keys(3):
        mark(root, key)
        assert codemark.verify(root, key=key).verdict == "marked"


@pytest.mark.parametrize(("count", "kept"), [(20, True), (7, False)])
def test_a_convention_is_not_undone(project, keys, count, kept):
    source = "".join(
        f'def check{n}():\n    msg = "this is not at all what rule {"x" * n} asks for"\n'
        "    raise ValueError(msg)\n\n\n"
        for n in range(count)
    )
    inlined = 0
    for key in keys(3):
        root = project({"checks.py": source})
        mark(root, key)
        inlined += len(re.findall(r'ValueError\("', (root / "checks.py").read_text()))
    assert (inlined == 0) == kept
