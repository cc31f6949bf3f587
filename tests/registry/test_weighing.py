import itertools
import shutil

import numpy as np
import pytest

import codemark
from codemark.evidence.informed import Poll
from codemark.registry import copies, imprint
from codemark.registry.index import Index
from codemark.registry.store import Registry
from codemark.scheme.python.reader import reader
from codemark.scheme.space import Permutation
from evaluation import pastes


def mark(key, path="src", **options):
    return codemark.mark(path, key=key, model="builtin", **{"run_tests": False, **options})


def run_of(functions, lines):
    own = [f for f in functions if f.path == "src/optparse_.py" and f.lines >= 8]
    totals = itertools.accumulate(f.lines for f in own)
    return "\n".join(f.text for f, total in zip(own, totals, strict=True) if total <= lines)


def listed(root, key):
    entries = Registry(root / ".codemark/registry", key).entries()
    return {(e.path, e.name, e.line): (e.grams.tobytes(), e.choices) for e in entries}


def test_a_paste_that_the_blind_test_misses_is_proved(found, functions, host):
    text = run_of(functions.values(), 300)
    result = found(f"{host}\n{text}")
    (file,) = result.files
    assert (result.verdict, file.verdict) == ("marked", "marked")
    assert (
        result.blind_log10_p > -6
        and result.blind_log10_p == found(f"{host}\n{text}", blind=True).log10_p
    )
    assert min(span.start_line for span in file.spans) > host.count("\n")
    assert "marked" in {copy.outcome for copy in result.copies} <= {"marked", "unproven"}


def test_the_three_outcomes(found, functions, originals):
    (short,) = found(functions["OptionParser._process_short_opts"].text).copies
    assert short.outcome == "unproven"
    result = found(originals["src/optparse_.py"])
    assert result.verdict == "not_marked" and result.log10_p > -3
    assert "unmarked" in {copy.outcome for copy in result.copies} <= {"unmarked", "unproven"}


def test_stripped_blank_lines_and_new_names_are_no_votes_against(found, owner):
    text = (owner / "src/optparse_.py").read_text()
    whole, stripped = found(text).copies, found(pastes.without_blank_lines(text)).copies
    choices, agree = (sum(getattr(c, name) for c in stripped) for name in ("choices", "agree"))
    assert 15 < choices < sum(copy.choices for copy in whole) and agree > 0.85 * choices


def test_a_choice_votes_once_however_often_it_is_copied(found, functions):
    text = run_of(functions.values(), 100)
    assert found(text * 5).log10_p == found(text).log10_p < 0


def test_the_list_depends_neither_on_the_key_nor_on_the_gate(owner, originals, keys, tmp_path):
    first, second = keys(2)
    other = tmp_path / "other"
    (other / "src").mkdir(parents=True)
    (other / "codemark.toml").write_text(
        "check_commands = ['! grep -n -e message: -e index src/*']\n"
    )
    for name, text in originals.items():
        (other / name).write_text(text)
    result = mark(second, other / "src")
    assert any(file.dropped for file in result.files)
    assert listed(other, second) == listed(owner, first)


def test_the_original_agrees_by_chance_alone(owner, originals, key, keys):
    index, python = Index(Registry(owner / ".codemark/registry", key)), reader(".py")
    votes = []
    for source in map(str.encode, originals.values()):
        taken, _ = imprint.take(source, "python", *python.read(source))
        votes += [seen.vote for copy in copies.copies_in(taken, index) for seen in copy.seen]
    poll = Poll(votes)
    voters = poll.voters(range(len(votes)))
    counts = (poll.count(voters, poll.agreement(Permutation(k), 1)) for k in keys(1000))
    p = 10 ** np.array([count.log10_p for count in counts])
    assert len(voters) > 100 and (p <= 0.01).mean() <= 0.02 and 0.4 < (p <= 0.5).mean() < 0.55


@pytest.mark.parametrize("has_registry", [True, False])
def test_marking_an_edit_lists_nothing_that_the_key_has_shaped(owner, key, has_registry):
    if not has_registry:
        (owner / ".codemark/registry").unlink()
    before, path = listed(owner, key), owner / "src/optparse_.py"
    path.write_text("\n" + path.read_text().replace("self.rargs", "self.remaining_args"))
    mark(key)
    new = [choices for place, (_, choices) in listed(owner, key).items() if place not in before]
    rules = {choice.rule for choices in new for choice in choices}
    assert "blank-line" in rules <= {"blank-line", "argument-order"}


def test_an_earlier_release_is_still_weighed(owner, key, found):
    path = owner / "src/optparse_.py"
    released = path.read_text()
    before = found(released)
    path.write_text(released.replace("self.", "self.own_"))
    mark(key)
    assert found(released).log10_p < 0.9 * before.log10_p
    assert found(path.read_text()).verdict == "marked"


def test_a_snippet_names_its_recipient(project, originals, key, tmp_path):
    project({"src/optparse_.py": originals["src/optparse_.py"], "codemark.toml": ""})
    for tag in ("acme", "globex"):
        mark(key, tag=tag, output=tmp_path / tag)
    assert not (tmp_path / "acme/.codemark").exists()
    text = (tmp_path / "globex/src/optparse_.py").read_text()
    (tmp_path / "leak.py").write_text(run_of(pastes.functions("src/optparse_.py", text), 300))
    result = codemark.verify(tmp_path / "leak.py", key=key)
    assert (result.verdict, result.tag, len(result.tags)) == ("marked", "globex", 1)
    shutil.copy(tmp_path / "acme/src/optparse_.py", tmp_path / "acme/other.py")
    both = codemark.verify([tmp_path / "leak.py", tmp_path / "acme/other.py"], key=key)
    assert {tag.tag for tag in both.tags} == {"acme", "globex"}
