"""`mark --tag`, the ledger, and the way back from a copy to its recipient."""

import configparser
import itertools
import json
import re
import tarfile
from pathlib import Path

import pytest

import codemark
from codemark.evidence.harmonics import relatives
from codemark.project import ledger
from codemark.scheme.secret import frequency_of


@pytest.fixture
def package(project):
    files = {
        f"pkg/{m.__name__}_.py": Path(m.__file__).read_bytes() for m in (configparser, tarfile)
    }
    return project(files | {"pyproject.toml": ""})


def copy(key, tag, source="."):
    codemark.mark(source, key=key, model="builtin", tag=tag, output=f"out/{tag}")
    return Path("out", tag).resolve()


def test_each_copy_is_traced_to_its_recipient(package, key, cli, tmp_path):
    before = (package / "pkg/tarfile_.py").read_bytes()
    assert cli("mark", ".", "--tag", "acme", "--output", "out/acme").returncode == 0
    acme, beta = package / "out/acme", copy(key, "beta")
    assert (package / "pkg/tarfile_.py").read_bytes() == before
    assert sorted(path.name for path in beta.iterdir()) == ["pkg", "pyproject.toml"]
    assert json.loads(cli("verify", acme, "--json").stdout)["tag"] == "acme"
    assert [found.tag for found in codemark.verify(beta, key=key).tags] == ["beta"]
    mix = codemark.verify([acme / "pkg/tarfile_.py", beta / "pkg/configparser_.py"], key=key)
    assert {found.tag for found in mix.tags} == {"acme", "beta"}

    (package / ledger.LEDGER_FILE).unlink()
    assert codemark.verify(beta, key=key, tags=["acme"]).verdict != "marked"
    assert codemark.verify(beta, key=key, tags=["acme", "beta"]).tag == "beta"
    (found,) = codemark.verify(beta, key=key, extract=True).tags
    assert found.frequency == frequency_of(key, "beta")


def test_a_copy_of_tagged_code_warns_that_the_first_tag_stays(package, key, caplog):
    codemark.mark("pkg/configparser_.py", key=key, model="builtin", profile="dense", tag="first")
    assert "still carries" not in caplog.text
    (package / "codemark.toml").write_text('disable = ["names"]\n')
    copy(key, "second", "pkg/configparser_.py")
    assert "still carries the tag 'first'" in caplog.text


def test_a_copy_too_small_to_trace_says_so(project, prices, key, caplog):
    project({"prices.py": prices})
    copy(key, "acme")
    assert "too little to be traced" in caplog.text


def test_looking_does_not_enter_a_tag(project, prices, key):
    root = project({"prices.py": prices})
    for option in ("diff", "check"):
        codemark.mark(".", key=key, model="builtin", tag="acme", **{option: True})
    assert not (root / ".codemark").exists()


def test_the_ledger_has_a_version_and_keeps_keys_apart(tmp_path, keys):
    first, second = keys(2)
    for key, tag in ((first, "acme"), (second, "beta"), (first, " acme"), (first, "Müller & Co")):
        ledger.enter(tmp_path, key, tag)
    header, *lines = (tmp_path / ledger.LEDGER_FILE).read_text("utf-8").splitlines()
    assert header.startswith("# codemark ledger, format 1.")
    assert re.fullmatch(rf"{first.fingerprint[:16]} \d{{4}}-\d\d-\d\d acme", lines[0])
    assert len(lines) == 3
    assert list(ledger.known_tags(tmp_path, first, ["x"])) == ["acme", "Müller & Co", "x"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-8"])
def test_a_ledger_that_an_editor_saved_still_reads_and_grows(tmp_path, key, encoding):
    ledger.enter(tmp_path, key, "Müller")
    path = tmp_path / ledger.LEDGER_FILE
    path.write_bytes(path.read_text("utf-8").replace("\n", " \r\n").rstrip().encode(encoding))
    ledger.enter(tmp_path, key, "Señor")
    assert list(ledger.known_tags(tmp_path, key, ())) == ["Müller", "Señor"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("# codemark ledger, format 2.", "upgrade codemark"),
        ("acme", "ledger:1 is not"),
        (b"# M\xfcller", "line 1 is not valid utf-8"),
    ],
)
def test_a_ledger_that_cannot_be_understood_is_an_error(project, key, line, message):
    with pytest.raises(codemark.CodemarkError, match=message):
        ledger.known_tags(project({ledger.LEDGER_FILE: line}), key, ())


@pytest.mark.parametrize("tag", ["", "  ", "a\x1b[2Jb", "x" * 201])
def test_a_bad_tag_is_refused_before_anything_is_written(project, prices, key, tag):
    root = project({"prices.py": prices})
    with pytest.raises(codemark.CodemarkError, match="a tag must be"):
        codemark.mark(".", key=key, model="builtin", tag=tag)
    assert (root / "prices.py").read_text() == prices


@pytest.mark.parametrize("same", [True, False])
def test_a_tag_that_collides_or_is_a_low_multiple_is_refused(tmp_path, key, same):
    seen = {}
    for tag in map(str, itertools.count()):
        frequency = frequency_of(key, tag)
        if rivals := seen.keys() & ([frequency] if same else relatives(frequency, 3)):
            break
        seen[frequency] = tag
    rival = seen[rivals.pop()]
    ledger.enter(tmp_path, key, rival)
    with pytest.raises(codemark.CodemarkError, match=f"the tag '{rival}'; use '{tag}-2' instead"):
        ledger.claim(tmp_path, key, tag)
    assert ledger.claim(tmp_path, key, f"{tag}-2") == frequency_of(key, f"{tag}-2")
