"""Ways to make unmarked code look marked: by picking files, tags or keys afterwards."""

import itertools
import json
import math
import os

import pytest

import codemark
from codemark.evidence.extraction import cosines
from codemark.evidence.picks import Pick
from codemark.scheme.secret import frequency_of
from codemark.scheme.space import Permutation
from codemark.scheme.table import Channel
from codemark.verifying.picking import pick_of
from codemark.verifying.reading import read
from evaluation.localisation import functions


@pytest.fixture(scope="module")
def innocent(library):
    names = ("tarfile", "inspect", "mailbox", "pydoc", "zipfile", "pickle")
    return [f.text for n in names for f in functions(library[n].read_text()) if f.code_lines > 8]


@pytest.mark.parametrize("layout", ["m{}.py", "d{}/main.py"])
def test_the_best_of_many_unmarked_files_are_not_a_mark(check, innocent, key, project, layout):
    everything = check({"all/" + layout.format(n): text for n, text in enumerate(innocent)})
    best = [file.path for file in sorted(everything.files, key=lambda file: file.log10_p)[:60]]
    for targets in (best, [path.removesuffix("/main.py") for path in best]):
        again = codemark.verify(targets, key=key)
        assert min(channel.log10_p for channel in again.channels) < -6
        assert again.log10_p > -2
        assert again.picked_from >= len(innocent)


def test_a_glob_of_a_whole_folder_pools_as_the_folder_does(project, pieces, key):
    root = project({f"src/m{n}.py": piece for n, piece in enumerate(pieces)})
    whole = codemark.verify("src", key=key)
    project({"src/notes.txt": "Hello.", "src/sub/a.py": "a = 1", "other/a.py": "", "more/a.py": ""})
    files = sorted(root.glob("src/*.py"))
    globbed = codemark.verify(files, key=key)
    assert (globbed.verdict, globbed.log10_p, globbed.picked_from) == (
        "marked",
        whole.log10_p,
        None,
    )
    for targets in (files[1:], [*files, "other/a.py"], ["src", "other"]):
        picked = codemark.verify(targets, key=key)
        assert picked.verdict == "marked"
        assert picked.picked_from


def test_a_picked_file_stands_alone_and_reports_say_so(cli, project, marked, clean, innocent):
    project({f"m{n}.py": text for n, text in enumerate(innocent[:99])} | {"a.py": marked})
    targets = ["a.py", *(f"m{n}.py" for n in range(40))]
    result = json.loads(cli("verify", *targets, "--json").stdout)
    assert result["log10_p"] == pytest.approx(clean + math.log10(2 * 100), abs=0.002)
    assert "not chosen by their scores" in result["conditions"][0]
    said = " ".join(cli("verify", *targets, "--html", "r.html").stdout.split())
    for report in (said, (project({}) / "r.html").read_text()):
        assert "a.py, m0.py, m1.py and 38 more" in report
        assert "from 100 files and folders" in report
        assert "not chosen by their scores" in report
        assert "older than the suspect code itself" in report


def test_the_shares_of_all_picks_in_a_tree_add_up_to_one_at_most(project):
    files = ["a.py", "b.py", "x/a.py", "x/b.py", "x/y/a.py", "x/y/b.py", "z/a.py", "z/b.py"]
    project(dict.fromkeys(files, ""))
    costs = [
        pick_of(chosen, range(len(chosen))).log10_ways
        for size in range(2, len(files))
        for chosen in itertools.combinations(files, size)
        if not os.path.commonpath(chosen) and chosen != ("a.py", "b.py")
    ]
    assert 0.1 < sum(10**-cost for cost in costs if cost) <= 1
    assert costs.count(0) == 1  # Every folder, and none of the files beside them.


def test_any_statistic_pays_for_a_pick():
    def summed(scores):
        return lambda files: sum(scores[file] for file in files)

    pick = Pick(((0,), (1, 2)), log10_ways=5, among=50)
    assert pick.paid(summed([-9, -4, -4])) == pytest.approx(-12 + math.log10(2))
    assert pick.paid(summed([-1, -4, -4])) == pytest.approx(-6)
    assert Pick(((0, 1, 2),)).paid(summed([-1, -4, -4])) == -9


def test_a_tag_chosen_for_its_score_pays_for_every_frequency(project, library, key, cli):
    project({"a.py": library["difflib"].read_bytes()})
    _, carriers = read(library["difflib"].read_bytes(), ".py", True)
    positions = Permutation(key).of(carriers.take(carriers.channel <= Channel.FORMS))
    many = (f"customer-{number}" for number in range(8000))
    tag = max(many, key=lambda tag: cosines(positions, frequency_of(key, tag)).sum())
    stated = codemark.verify("a.py", key=key, fixed_tags=[tag], alpha=0.01)
    assert (stated.tag, stated.tags[0].basis) == (tag, "fixed")
    assert any(tag in condition for condition in stated.conditions)
    assert codemark.verify("a.py", key=key, tags=[tag], alpha=0.01).log10_p > -1
    assert "was fixed beforehand" in cli("verify", "a.py", "--fixed-tag", tag, "--alpha=.01").stdout
