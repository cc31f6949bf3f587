"""Finding the marked part, and paying for the search."""

import json
import math
import random
import shutil

import numpy as np
import pytest

import codemark
from codemark.evidence import tails
from codemark.evidence.scan import Scan
from codemark.scheme.space import UNTAGGED, Permutation
from codemark.verifying.reading import read
from evaluation.localisation import functions


def test_a_paste_is_located_in_a_large_file(check, pieces, library):
    before, after = library["tarfile"].read_text(), library["inspect"].read_text()
    paste = "".join(pieces[:60])
    first, last = before.count("\n") + 1, (before + paste).count("\n")
    (file,) = check({"a.py": before + paste + after}).files
    span = min(file.spans, key=lambda span: span.log10_p)
    assert file.verdict == "marked"
    assert first - 300 < span.start_line < first + 300
    assert last - 300 < span.end_line < last + 300


def test_only_the_marked_file_is_named_and_the_others_are_paid_for(check, marked, clean, library):
    others = {f"{name}.py": library[name].read_bytes() for name in list(library)[10:40]}
    result = check({**others, "copy.py": marked})
    assert [f.path.rpartition("/")[2] for f in result.files if f.verdict == "marked"] == ["copy.py"]
    assert len(result.files) == 31
    assert min(file.log10_p for file in result.files) == clean
    assert result.log10_p < clean + 3


def test_pieces_too_small_alone_are_pooled_and_pointed_at(check, pieces, library):
    hosts = [f.text for f in functions(library["tarfile"].read_text())]
    files = {f"m{n}.py": piece for n, piece in enumerate(pieces)}
    result = check(files | {f"u{n}.py": host for n, host in enumerate(hosts)})
    assert result.verdict == "marked"
    assert not any(file.verdict == "marked" for file in result.files)
    right = [lead.path.rpartition("/")[2].startswith("m") for lead in result.leads]
    assert sum(right) >= 0.8 * len(right) > 0


def test_a_few_weak_files_in_a_crowd_add_up(check, pieces, library):
    hosts = [
        f.text for name in ("tarfile", "inspect") for f in functions(library[name].read_text())
    ]
    files = {f"m{n}.py": "".join(pieces[n::8]) for n in range(8)}
    result = check(files | {f"u{n}.py": host for n, host in enumerate(hosts)})
    assert result.log10_p < min(-6, min(file.log10_p for file in result.files))


def test_copies_of_a_file_vote_once(check, marked):
    one = check({"a.py": marked})
    assert check({"b.py": marked + "\n", "c.py": marked}).channels == one.channels


def test_unmarked_trees_are_accused_no_more_often_than_stated(library, keys):
    small = [path for path in library.values() if path.stat().st_size < 20_000][:30]
    files = [read(path.read_bytes(), ".py", False)[1] for path in small]
    chance, found = random.Random(0), []
    for key in keys(400):
        scan = Scan(chance.sample(files, chance.choice((1, 3, 8))))
        found.append(scan.weigh(scan.positions(Permutation(key)), UNTAGGED).log10_p)
    assert np.mean(np.array(found) <= -2) <= 0.015
    assert 0.03 <= np.mean(np.array(found) <= -1) <= 0.13


def test_several_keys_are_paid_for(check, marked, clean, keys):
    result = check({"a.py": marked}, key=keys(4)[::-1])
    assert result.key_fingerprint == result.files[0].key_fingerprint == keys(1)[0].fingerprint
    assert result.log10_p == pytest.approx(clean + math.log10(4), abs=0.002)


def test_a_tag_is_traced_by_name_or_by_extraction(cli, project, library, key, tmp_path):
    shutil.copy(library["argparse"], project({}) / "a.py")
    copy = tmp_path / "copy"
    codemark.mark(
        "a.py", key=key, model="builtin", profile="dense", run_tests=False, tag="acme", output=copy
    )
    assert codemark.verify(copy, key=key).tag == "acme"
    shutil.rmtree(".codemark")
    assert codemark.verify(copy, key=key).verdict == "not_marked"
    named = json.loads(
        cli("verify", copy, "--fixed-tag=other", "--fixed-tag=acme", "--json").stdout
    )
    assert [tag["tag"] for tag in named["tags"]] == [named["tag"]] == ["acme"]
    blind = codemark.verify(copy, key=key, extract=True)
    assert (blind.verdict, blind.tag, blind.frequency) == ("marked", None, named["frequency"])
    assert blind.log10_p == pytest.approx(named["log10_p"] + 6, abs=0.1)
    unlisted = codemark.verify(copy, key=key, tags=["acme"])
    assert (unlisted.tag, unlisted.tags[0].basis) == ("acme", "unlisted")
    assert unlisted.log10_p == blind.log10_p


@pytest.mark.parametrize(
    "case", [(64, 0, 0), (64, 900, -700), (70, 5, 2500), (300, 300, 9000), (5000, 40, 150_000)]
)
def test_the_short_series_agrees_with_the_whole_convolution(case, monkeypatch):
    short = tails.log10_tail.__wrapped__(*case)
    monkeypatch.setattr(tails, "_SMOOTH_FROM", math.inf)
    assert short == pytest.approx(tails.log10_tail.__wrapped__(*case), abs=1e-8)
