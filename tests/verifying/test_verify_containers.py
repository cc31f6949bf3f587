"""Archives, notebooks and repositories of the less usual kinds."""

import ast
import bz2
import gzip
import io
import json
import lzma
import os
import subprocess
import sys
import tarfile

import pytest

from codemark import CodemarkError
from codemark.project.git.branches import current_branch
from codemark.project.git.repository import Repository
from codemark.verifying import archives, limits
from codemark.verifying.passages import passages
from codemark.verifying.reading import read
from codemark.verifying.suspects import Suspect
from codemark.verifying.targets import Targets

CODE = b"def double(value):\n    return 2 * value\n" * 5000


def split(found):
    """The contents that are handed to the readers, and the reasons for what is not."""
    found = list(found)
    data = [one.data for one in found if isinstance(one, Suspect)]
    return data, " ".join(one.reason for one in found if not isinstance(one, Suspect))


def opened(data, name="file"):
    return split(archives.contents(name, io.BytesIO(data), len(data)))


def zstd(data):
    name = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    return pytest.importorskip(name).compress(data)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zstd])
def test_stray_bytes_and_several_members_spoil_nothing(compress, pack):
    packed = compress(CODE)
    for tail in (b"", b"\n", b"\0" * 512):
        assert opened(packed + tail) == ([CODE], "")
        assert opened(compress(pack("", {"a.py": CODE})) + tail) == ([CODE], "")
    assert opened(packed + packed) == ([CODE * 2], "")
    data, reason = opened(packed + b"signed")
    assert data == [CODE] and "other bytes follow" in reason
    assert "a damaged archive" in opened(packed[:-12])[1]


@pytest.mark.parametrize(
    "launcher", [b'#!/bin/sh\n# Go.\nexec python3 "$0"\n', b"MZ\0" * 40_000], ids=["shell", "exe"]
)
def test_a_zip_behind_a_launcher(launcher, pack):
    program = launcher + pack("zip", {"a.py": CODE})
    assert opened(program) == opened(pack("gz", {"app": program})) == ([program, CODE], "")


def test_a_tar_from_before_posix(pack):
    data = bytearray(pack("", {"a.py": CODE}))
    data[257:265], data[148:156] = bytes(8), b" " * 8
    data[148:155] = b"%06o\0" % sum(data[:512])
    assert opened(bytes(data)) == opened(gzip.compress(data)) == ([CODE], "")


@pytest.mark.parametrize("style", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
def test_a_long_tar_header_is_refused_wherever_it_stands(style):
    def header(length):
        return tarfile.TarInfo("a" * length).tobuf(style)

    too_long, end = header(2 * limits.TAR_HEADER_BYTES), bytes(1024)
    assert opened(header(200) + end) == ([b""], "")
    for before in (b"", header(200), header(200)[:-512]):
        assert "header is too long" in opened(before + too_long + end)[1]


def test_a_notebooks_images_do_not_count_against_its_size(check, marked, clean, pack):
    outputs = [{"data": {"image/png": "A" * limits.FILE_BYTES}}]
    notebook = json.dumps({"cells": [{"cell_type": "code", "source": marked, "outputs": outputs}]})
    result = check({"a.ipynb": notebook, "a.json": notebook})
    assert (result.log10_p, [file.reason for file in result.skipped]) == (clean, [limits.TOO_LARGE])
    assert opened(pack("gz", {"a.ipynb": notebook.encode()}))[1] == ""


@pytest.mark.parametrize(
    "items", ["1, -2.5e3, ", "[1, ('a,]', None)], ", '{"a": [1, 2], "b": {"c": 3}}, ']
)
def test_a_huge_literal_is_not_parsed_and_the_code_around_it_is(items, marked):
    text = f"TABLE = [{items * 30_000}0]\n{marked}"
    (passage,) = (one for one in passages(text, ".py", False) if one.lines_before == 0)
    table, _, rest = passage.source.decode().partition("\n")
    assert rest == marked and len(table) < 99 and ast.parse(table)
    assert set(read(marked.encode(), ".py", False)[1].digest) <= set(
        read(text.encode(), ".py", False)[1].digest
    )


def test_an_lfs_pointer_is_skipped(pack):
    pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:%s\nsize 9\n" % (b"a" * 64)
    for data in (pointer, pointer.replace(b"\n", b"\r\n"), pack("zip", {"a.py": pointer})):
        assert opened(data) == ([], "a Git LFS pointer; `git lfs pull` in a clone gets the file")


def git(*arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    return subprocess.check_output(["git", *identity, *map(str, arguments)], text=True).strip()


@pytest.fixture(params=["sha1", "sha256"])
def url(project, request):
    """A repository in which CODE was committed, and then replaced."""
    git("init", "-q", "-b", "main", f"--object-format={request.param}", project({}))
    for data in (CODE, b"x = 1\n"):
        project({"a.py": data})
        git("add", "-A")
        git("commit", "-qm", "change")
    return f"file://{os.getcwd()}"


def history(target):
    return split(Targets([str(target)], [], True))


def test_replaced_commits_and_pull_requests_are_read(url):
    git("pack-refs", "--all")
    targets = Targets([".", url], [], False)
    list(targets)
    assert [target.commit for target in targets.examined] == [git("rev-parse", "HEAD")] * 2
    git("replace", "--graft", "HEAD")
    assert sorted(history(".")[0]) == sorted(history(url)[0]) == [CODE, b"x = 1\n"]
    git("update-ref", "refs/pull/7/head", "HEAD")
    git("update-ref", "HEAD", git("commit-tree", "-m", "alone", "HEAD^{tree}"))
    assert CODE in history(url)[0]


def test_a_shallow_or_partial_clone_says_what_it_lacks(url, tmp_path):
    git("config", "uploadpack.allowFilter", "true")
    git("clone", "-q", "--depth=1", url, tmp_path / "shallow")
    assert "git fetch --unshallow" in history(tmp_path / "shallow")[1]
    git("clone", "-q", "--filter=blob:none", url, tmp_path / "partial")
    with pytest.raises(CodemarkError, match="it is a partial clone"):
        history(tmp_path / "partial")


def test_another_users_repository_is_named_as_such(url, project, monkeypatch):
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    for attempt in (lambda: history("."), lambda: current_branch(Repository(project({})))):
        with pytest.raises(CodemarkError, match="belongs to another user"):
            attempt()
