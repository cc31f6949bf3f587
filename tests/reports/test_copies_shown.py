import html
import inspect
import json
import optparse
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from codemark.base.phrases import p_value
from codemark.base.progress import Progress
from codemark.languages import rule_names
from codemark.registry.rewrites import REWRITE
from codemark.registry.store import Registry
from codemark.reports import choices, page, sarif, summary
from codemark.verifying import pipeline
from evaluation import pastes

NAME = "_process_short_opts"


@pytest.fixture
def sides(run, theirs, tmp_path):
    """The text of the owner's side of the first comparison, and of the suspect's."""

    def read(*words):
        run("verify", theirs, "--html", tmp_path / "r.html", *words)
        pattern = r'(?s)<div class="sides"><div>(.*?)</div><div>(.*?)</div>'
        found = re.search(pattern, (tmp_path / "r.html").read_text()).groups()
        lines = (re.sub(r"<b>\d+</b>", "\n", side) for side in found)
        return [html.unescape(re.sub("<.*?>", "", side)) for side in lines]

    return read


def code(side):
    return side.partition("\n")[2].split()


def without(source, name):
    return re.sub(rf"(?s)    def {name}\(.*?\n(?=    def )", "", source, count=1)


def test_the_three_outcomes_with_the_blind_figure(owner, said, run, theirs, source):
    for text, headline, words in [
        (
            theirs.read_text(),
            "Copied code found, mark unproven",
            "too short or too changed to show",
        ),
        (source, "Mark found", "carries your mark"),
        (inspect.getsource(optparse), "Copied code found, but no mark", "of an unmarked version"),
    ]:
        theirs.write_text(text)
        blind = p_value(json.loads(run("verify", theirs, "--json", "--blind"))["log10_p"])
        printed = said("verify", theirs, "--html", "r.html")
        assert printed.startswith(f"{headline}: p = ")
        for report in (printed, Path("r.html").read_text()):
            assert headline in report and words in report and f"registry, p = {blind}." in report
            assert ("marked over, or that has an unknown tag" in report) == ("no mark" in headline)


def test_each_choice_is_put_in_words(owner, run, theirs, key):
    assert set(choices.WORDS) == {*rule_names(), REWRITE}
    theirs.write_text(inspect.getsource(optparse))
    examination = pipeline.run(pipeline.Request([str(theirs)], [key], keep_text=True), Progress())
    one = max(examination.copies, key=lambda one: min(one.copy.agree, 2) + len(one.choices))
    examination = replace(examination, copies=[one])
    rows = re.findall(r"<tr><td>(\d+)</td><td>(.*?)</td><td>(.*?)<", page.render(examination, ""))
    assert sorted((int(line), words, last == "agrees") for line, words, last in rows) == sorted(
        (choice.line, choices.WORDS[choice.rule], choice.agrees) for choice in one.choices
    )
    assert 0 < one.copy.agree < one.copy.choices
    assert re.search(r"- line \d+ differs from your key: \w", summary.summary(examination))


def test_side_by_side(owner, sides, function, run, theirs):
    yours, other = sides()
    assert code(yours) == code(other) == function.split()
    assert "has changed" not in yours
    assert re.search(rf"\d+  def {NAME}.*\| +\d+  def {NAME}", run("verify", theirs))


def test_a_unit_that_moved_or_changed(owner, sides, function, source, run):
    path = owner / "src/options.py"
    path.write_bytes(b"\xef\xbb\xbf" + ("x = 1\n" * 50 + source).replace("\n", "\r\n").encode())
    assert code(sides()[0]) == function.split() and "registered at line" in sides()[0]
    added = "        audit(self.name, len(rargs))\n        values.touched.add(self.prog.lower())\n"
    path.write_text(re.sub(rf"(?s)(def {NAME}.*?\n)(        for )", rf"\1{added}\2", source))
    assert "has changed since" in sides()[0] and "audit(" in sides()[0]
    path.unlink()
    assert "src/options.py is not at hand" in sides()[0]
    (owner / "src/moved.py").write_text(source)
    run("register", "src")
    assert "src/moved.py" in sides()[0] and code(sides()[0]) == function.split()


@pytest.mark.parametrize(
    "change",
    [
        lambda source: without(source, NAME),
        lambda source: source.replace(f"def {NAME}", "def twin"),
        lambda source: source.replace("class OptionParser", "class Twin"),
        lambda source: without(source, NAME).replace("def _process_long_opt", f"def {NAME}"),
        lambda source: "\0\1" * 50,
    ],
)
def test_another_function_is_never_shown_in_its_place(owner, sides, source, change):
    (owner / "src/options.py").write_text(change(source))
    yours, other = sides()
    assert "not shown" in yours and "def " not in yours and NAME in other


@pytest.mark.parametrize("way", ["../outside.py", "absolute", "link.py"])
def test_no_path_leads_out_of_the_project(owner, sides, key, tmp_path, way):
    outside = shutil.move(owner / "src/options.py", tmp_path / "outside.py")
    (owner / "link.py").symlink_to(outside)
    path = owner / ".codemark/registry"
    entries = list(Registry(path, key).entries())
    path.unlink()
    Registry(path, key).add(replace(e, path=way.replace("absolute", str(outside))) for e in entries)
    assert "is not at hand in the project" in sides()[0]


def test_a_registry_without_its_project(owner, sides, tmp_path):
    shutil.copy(owner / ".codemark/registry", tmp_path / "handed-over")
    assert "Only the registry is at hand" in sides("--registry", tmp_path / "handed-over")[0]


def test_own_and_accepted_copies_are_only_counted(owner, said, theirs):
    printed = said("verify", "src")
    assert re.search(r"Not listed as copies: \d+ units", printed) and "your mark" not in printed
    said("verify", theirs, "--accept")
    printed = said("verify", theirs, "--html", "r.html")
    assert "Left out: 1 accepted copy." in printed and NAME not in printed
    assert "Left out: 1 accepted copy." in Path("r.html").read_text()


def test_javascript(project, run, sides, theirs, tmp_path):
    body = "".join(
        f"    const part{n} = rows.filter((row) => row.kind{n} === 'sort{n}').map(render{n});\n"
        for n in range(8)
    )
    method = f"  group(rows) {{\n{body}    return [part0, part7].flat();\n  }}\n"
    project({"codemark.toml": "", "a.js": f"export class Table {{\n  /** Why. */\n{method}}}\n"})
    run("register", "a.js")
    theirs.write_text("x = 1\n")
    (tmp_path / "b.js").write_text(f"class Grid {{\n{method}}}\n")
    assert code(sides(tmp_path / "b.js")[0])[-len(method.split()) :] == method.split()


def test_thousands_of_copies(owner, key, tmp_path, source):
    text = "\n".join(f.text for f in pastes.functions("a.py", source))
    (folder := tmp_path / "many").mkdir()
    (folder / "a.py").write_text(text)
    found = pipeline.run(pipeline.Request([str(folder)], [key], keep_text=True), Progress())
    many = [
        replace(one, copy=replace(one.copy, unit=f"{one.copy.unit}{n}"))
        for n in range(12_000 // len(found.copies) + 1)
        for one in found.copies
        if one.located.stands_alone
    ]
    found = replace(found, copies=many)
    printed = summary.summary(found)
    assert printed.count("\n") < 70 and f"and {len(many) - 5:,} more" in printed
    assert len(page.render(found, "")) < 1_000_000
    (log,) = json.loads(sarif.log(found))["runs"]
    assert len(log["results"]) == 5000
    assert f"{len(many) - 5000:,} more results" in json.dumps(log["invocations"])


def test_a_source_from_the_folder_being_examined_is_said_to_be(owner, said, function):
    (owner / "pasted.py").write_text(function)
    assert "this project is itself among the targets" in said("verify", ".")


def test_a_namesake_in_another_file_is_not_taken_for_it(owner, sides, source, run):
    namesake = without(source, NAME).replace("def _process_long_opt", f"def {NAME}")
    (owner / "src/other.py").write_text(namesake)
    (owner / "src/options.py").unlink()
    run("register", "src")
    assert "not shown" in sides()[0]
