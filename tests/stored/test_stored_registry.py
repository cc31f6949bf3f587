"""A stored registry opens whole, and gives the very same evidence."""

import json
from pathlib import Path

import pytest

from codemark.evidence.ballots import BLANK
from codemark.registry import fingerprints
from codemark.registry.entries import BLANK_LINE, State, pack, unpack
from codemark.registry.store import Registry
from tests.stored import observe
from tests.stored.observe import RETIRED_KEY, TAG, expected

UNMARKED = Path("../unmarked")


def test_every_entry_decodes_as_it_did():
    entries = [*observe.entries(), *observe.entries(RETIRED_KEY)]
    assert list(map(observe.decoded, entries)) == expected("entries")
    assert {entry.state for entry in entries} >= {State.UNMARKED, State.COPIED, State.MARKED}


def test_entries_are_written_as_they_are_read():
    for entry in observe.entries():
        assert entry.listing(entry.choices).listed == entry.listed
    same_file = [entry for entry in observe.entries() if entry.path == "src/orchard.py"]
    again = unpack("src/orchard.py", pack(same_file))
    assert list(map(observe.decoded, again)) == list(map(observe.decoded, same_file))
    known = observe.entries(RETIRED_KEY)
    assert not Registry(Path(".codemark/registry"), RETIRED_KEY).add(known)


def test_signs_are_written_as_they_were():
    assert observe.written_signs() == expected("signs")


def test_a_merge_and_an_editor_lose_nothing():
    path = Path(".codemark/registry")
    header, first, second, *rest = path.read_text().splitlines()
    lines = [header, "<<<<<<< ours", first, "||||||| base", "=======", second, ">>>>>>> x", *rest]
    path.write_bytes("\r\n".join(lines).encode("utf-8-sig"))
    entries = [*observe.entries(), *observe.entries(RETIRED_KEY)]
    assert list(map(observe.decoded, entries)) == expected("entries")


def test_every_kind_of_choice_is_there():
    choices = [choice for entry in observe.entries() for choice in entry.choices]
    assert {(c.rule, c.ballot.private, BLANK in c.ballot.lots) for c in choices} >= {
        ("names", False, False),
        ("names", False, True),
        ("names", True, False),
        ("branch-order", False, False),
        (BLANK_LINE, True, False),
        ("argument-order", True, False),
    }


def test_the_key_picks_what_it_did():
    assert observe.picks() == expected("picks")


def test_each_text_has_the_hashes_that_it_had(project):
    project({UNMARKED / name: text for name, text in observe.SCRAPS.items()})
    pinned = expected("hashes")
    assert {name: observe.hashes(UNMARKED / name) for name in pinned} == pinned


def test_the_unmarked_text_has_every_stored_fingerprint():
    for entry in observe.entries():
        taken = observe.imprint_of(UNMARKED / entry.path)
        assert set(entry.grams) <= set(fingerprints.of_unit(taken)), entry


@pytest.mark.parametrize("target", expected("verify"))
def test_each_copy_is_located_and_weighed_as_it_was(verify, target):
    pinned = expected("verify")[target]
    assert observe.evidence(verify(target, status=int(pinned["verdict"] != "marked"))) == pinned


def test_the_tag_is_named(run):
    assert TAG in run("verify", "../tagged")


def test_a_retired_key_finds_its_own(verify, monkeypatch):
    monkeypatch.setenv("CODEMARK_KEY", RETIRED_KEY.secret.hex())
    (copy,) = verify("../unmarked/retired.py", status=1)["copies"]
    assert (copy["source"], copy["unit"]) == ("retired.py", "candle_hours")


def test_the_record_has_every_unit(run):
    run("mark", "src", "--check")


def test_marking_more_loses_no_line(run, verify, project, stored):
    def lines():
        names = ("registry", "originals", "baseline", "ledger")
        return {n: set((stored / ".codemark" / n).read_bytes().splitlines()) for n in names}

    before = lines()
    project({"src/pens.py": (UNMARKED / "other/edges.py").read_bytes().replace(b"ewes", b"cnt")})
    run("mark", "src", "--no-tests", "--profile=dense")
    run("register", "retired.py")
    after = lines()
    assert all(before[name] <= after[name] for name in before)
    assert [name for name in before if before[name] < after[name]] == ["registry", "originals"]
    entries = [*observe.entries(), *observe.entries(RETIRED_KEY)]
    new = [e for e in entries if observe.decoded(e) not in expected("entries")]
    # retired.py now has the same entry under each key.
    assert len(entries) == len(expected("entries")) + 1 + len(new)
    assert [(entry.path, bool(entry.choices)) for entry in new] == [("src/pens.py", True)]
    assert observe.evidence(verify("../tagged")) == expected("verify")["../tagged"]


@pytest.mark.parametrize(
    ("text", "evidence"), [("rewrite", (5, 5, -1.686)), ("original", (4, 0, 0.0))]
)
def test_a_models_draws_are_read_as_they_were(verify, text, evidence):
    files = json.loads((observe.HERE / "rewritten.json").read_text())
    for name, content in files.items():
        Path(f"../{name}.py").write_text(content)
    (copy,) = verify(f"../{text}.py", "--registry", "../registry.py", status=1)["copies"]
    assert (copy["choices"], copy["agree"], copy["log10_p"]) == evidence
