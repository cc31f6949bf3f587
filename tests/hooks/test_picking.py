"""Fixes from an unmarked branch: `codemark pick`, the merge driver, and names that are gone."""

import re
import runpy

import pytest

from codemark.cli.main import main
from codemark.project.keys import store_key

QUIET = "".join(f'    log.append("step {number}")\n' for number in range(6))
BILLING = f"""\
def summarise(rows, log):
    tot = 0
    cnt = 0
    res = []
    for idx, el in enumerate(rows):
        val = el["price"] * idx
        tot += val
        cnt += 1
        res.append(val)
{QUIET}    return tot, cnt, res


def longest(text):
    buf = []
    for idx, el in enumerate(text.split()):
        if el is not None:
            buf.append(len(el) + idx)
    res = max(buf)
    return res
"""
MIDDLE = '    log.append("step 2")\n'
CLEAN = BILLING.replace(MIDDLE, MIDDLE + "    log.append((tot, cnt, res))\n")
CLASHING = BILLING.replace("tot += val", "tot += val + cnt")


@pytest.fixture(autouse=True)
def in_process(empty, monkeypatch, capsys):
    """Starting Python for each command would take most of these tests' time."""
    spawn = empty.run

    def run(program, *words, ok=True, **env):
        if program != "codemark":
            return spawn(program, *words, ok=ok, **env)
        status, output = main(list(map(str, words))), "".join(capsys.readouterr())
        assert (status == 0) == ok, output
        return output

    monkeypatch.setattr(empty, "run", run)


def behaviour(text):
    scope, log = {}, []
    exec(text, scope)
    return scope["summarise"]([{"price": 3}, {"price": 5}], log), log


def tail(checkout):
    return checkout.read("billing.py").partition("def longest")[2]


def cut_release(checkout, key, files):
    store_key(key)
    settings = f'key_fingerprint = "{key.fingerprint}"\nmodel = "builtin"\nprofile = "dense"\n'
    checkout.save({"codemark.toml": settings, ".gitignore": "__pycache__/\n", **files})
    checkout.git("switch", "-c", "release/1")
    checkout.run("codemark", "mark", ".")
    checkout.save()
    return checkout


@pytest.fixture
def cut(empty, key):
    cut_release(empty, key, {"billing.py": BILLING})
    assert "return tot, cnt, res\n" not in empty.read("billing.py")
    return empty


def fix(checkout, text, name="billing.py", **others):
    checkout.git("switch", "main")
    checkout.write({name: text, **others})
    checkout.git("add", "-A")
    checkout.git("commit", "-m", "Mend it\n\n# and more", "--author=author <a@example.invalid>")
    checkout.git("switch", "release/1")


def forget_originals(checkout, **files):
    """As if an earlier version of codemark had marked the release."""
    checkout.write(files)
    checkout.git("rm", "-qf", ".codemark/originals")
    checkout.git("commit", "-qa", "--amend", "--no-edit")


def assert_done(checkout, text, name="billing.py"):
    assert behaviour(checkout.read(name)) == behaviour(text)
    assert checkout.git("status", "--porcelain") == ""
    checkout.run("codemark", "mark", "--check", ".")


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("text", [CLEAN, CLASHING], ids=["clean", "clashing"])
def test_a_fix_is_applied_to_the_unmarked_function(cut, text, is_old):
    if is_old:
        forget_originals(cut)
    untouched = tail(cut)
    fix(cut, text)
    assert "Picked" in cut.run("codemark", "pick", "main")
    assert_done(cut, text)
    assert tail(cut) == untouched and "return tot, cnt, res\n" not in cut.read("billing.py")
    message = cut.git("log", "-1", "--format=%an: %B")
    assert message.startswith("author: Mend it\n\n# and more\n\n(cherry picked from commit ")
    assert "Skipped, as this branch has" in cut.run("codemark", "pick", "main")
    assert_done(cut, text)


def test_an_edit_made_on_the_release_survives_picks_and_a_move(cut):
    marked = cut.read("billing.py")
    first = re.search(r"(\w+) \+= val", marked)[1]
    cut.write({"billing.py": marked.replace(MIDDLE, MIDDLE + f"    log.append({first})\n")})
    cut.run("codemark", "mark", ".")
    cut.git("mv", "billing.py", "moved.py")
    cut.save()
    fix(cut, CLASHING)
    fix(cut, last := CLASHING.replace("cnt += 1", "cnt += 2"))
    assert cut.run("codemark", "pick", "main~2..main").count("Picked") == 2
    assert_done(cut, last.replace(MIDDLE, MIDDLE + "    log.append(tot)\n"), "moved.py")


def test_an_edit_in_an_old_marking_commit_is_not_taken_for_a_mark(cut):
    edited = cut.read("billing.py").replace("step 4", "step four")
    (cut.root / ".codemark/record").unlink()
    cut.write({"billing.py": edited})
    cut.run("codemark", "mark", ".")
    forget_originals(cut)
    fix(cut, CLASHING)
    assert "conflicts with this branch" in cut.run("codemark", "pick", "main", ok=False)
    assert "step four" in cut.read("billing.py")


def test_a_true_conflict_is_shown_unmarked_and_can_be_finished_or_undone(cut):
    before, untouched = cut.read("billing.py"), tail(cut)
    fix(cut, CLASHING)
    fix(cut, last := CLASHING.replace("val + cnt", "val - cnt"))
    fix(cut, "", "notes.txt")
    assert "Not picked yet" in cut.run("codemark", "pick", "main~1", "main", ok=False)
    assert "        tot += val\n=======\n        tot += val - cnt\n" in cut.read("billing.py")
    assert "still has a conflict" in cut.run("codemark", "pick", "--continue", ok=False)
    cut.git("cherry-pick", "--abort")
    assert cut.read("billing.py") == before
    cut.run("codemark", "pick", "main~1", ok=False)
    cut.git("add", "billing.py")
    assert "conflict markers" in cut.run("codemark", "pick", "--continue", ok=False)
    cut.stage({"billing.py": last})
    cut.run("codemark", "pick", "--continue", "main")
    assert_done(cut, last)
    assert tail(cut) == untouched and (cut.root / "notes.txt").exists()


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_deleted_file_goes_if_only_marks_have_changed_it(cut, is_edited):
    if is_edited:
        cut.save({"billing.py": cut.read("billing.py") + "MINE = 1\n"})
    cut.git("switch", "main")
    cut.git("rm", "billing.py")
    cut.save()
    cut.git("switch", "release/1")
    cut.run("codemark", "pick", "main", ok=not is_edited)
    assert (cut.root / "billing.py").exists() == is_edited


def test_a_failure_loses_nothing(cut):
    fix(cut, CLASHING)
    cut.write({"billing.py": (edited := cut.read("billing.py") + "# mine\n")})
    assert "uncommitted changes" in cut.run("codemark", "pick", "main", ok=False)
    assert cut.read("billing.py") == edited
    cut.git("restore", ".")
    assert "The fix is staged" in cut.run("codemark", "pick", "main", "--model=./no", ok=False)
    cut.run("codemark", "pick", "--continue")
    assert_done(cut, CLASHING)


def test_line_ends_and_other_files_are_merged_as_git_does(empty, key):
    notes = "".join(f"{number}\n" for number in range(9))
    empty.git("config", "core.autocrlf", "true")
    files = {"billing.py": BILLING.replace("\n", "\r\n"), "notes.txt": notes}
    cut_release(empty, key, files).save({"notes.txt": notes.replace("0", "ours")})
    fix(empty, CLASHING, **{"notes.txt": notes.replace("8", "theirs")})
    empty.run("codemark", "pick", "main")
    assert_done(empty, CLASHING)
    assert empty.read("notes.txt").split()[::8] == ["ours", "theirs"]
    assert empty.read("billing.py").count("\n") == empty.read("billing.py").count("\r\n")


@pytest.mark.parametrize(
    "command", [["cherry-pick", "main"], ["merge", "--no-edit", "main"], ["rebase", "main"]]
)
def test_git_itself_merges_once_the_driver_is_installed(cut, command):
    untouched = tail(cut)
    fix(cut, text := CLEAN.replace("tot += val", "tot += val + cnt"))
    cut.run("codemark", "pick", "--install")
    cut.git(*command)
    assert behaviour(cut.read("billing.py")) == behaviour(text)
    assert tail(cut) == untouched
    assert "1 function not marked" in cut.run("codemark", "mark", "--check", ".", ok=False)


def test_without_the_key_the_driver_leaves_the_merge_to_git(cut, tmp_path):
    fix(cut, CLASHING)
    cut.run("codemark", "pick", "--install")
    cut.git("cherry-pick", "main", ok=False, XDG_CONFIG_HOME=str(tmp_path))
    assert "<<<<<<<" in cut.read("billing.py") and "val + cnt" in cut.read("billing.py")


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize(
    "line", ["log.append((tot, cnt, res))", "tot = cnt = res = 1", 'log.append(f"{tot}{cnt}{res}")']
)
def test_a_name_that_marking_took_away_passes_nothing(cut, line, is_old, tmp_path):
    if is_old:
        forget_originals(cut)
    fix(cut, BILLING.replace(MIDDLE, f"{MIDDLE}    {line}\n"))
    cut.git("cherry-pick", "main")
    for flags in (["--since=HEAD~1"], [".", "--force", "--output", tmp_path / "out"]):
        assert "which marking renamed to `" in cut.run("codemark", "mark", *flags, ok=False)
    cut.run("codemark", "mark", "--check", ".", ok=False)


def test_members_keywords_and_the_whole_unmarked_function_are_no_stale_names(cut):
    line = '    log.append(dict(tot=1, cnt=2, res="tot") or log.tot.cnt.res)  # tot cnt res\n'
    cut.write({"billing.py": cut.read("billing.py").replace(MIDDLE, MIDDLE + line)})
    cut.run("codemark", "mark", ".")
    cut.write({"billing.py": CLEAN})
    cut.run("codemark", "mark", ".")
    assert behaviour(cut.read("billing.py")) == behaviour(CLEAN)
    assert runpy.run_path("billing.py")["longest"]("a bb") == 3


def test_javascript_is_picked_and_guarded(empty, key):
    quiet = "".join(f'  log.push("step {number}");\n' for number in range(6))
    script = (
        "export function sum(rows, log) {\n  let tot = 0;\n  let cnt = 0;\n  const res = [];\n"
        "  for (const el of rows) {\n    tot += el.price;\n    cnt += el.units;\n"
        f"    res.push(tot);\n  }}\n{quiet}  return [tot, cnt, res];\n}}\n"
    )
    cut_release(empty, key, {"sum.mjs": script})
    fix(empty, script.replace('2");', '2");\n  log.push(`${tot} ${cnt} ${res}`);'), "sum.mjs")
    empty.git("cherry-pick", "main")
    assert "which marking renamed" in empty.run("codemark", "mark", ".", ok=False)
    empty.git("reset", "--hard", "HEAD~1")
    empty.run("codemark", "pick", "main")
    use = "import { sum } from './sum.mjs'; const log = []; sum([{ price: 3, units: 2 }], log);"
    assert empty.run("node", "--input-type=module", "-e", use + "console.log(log[3])") == "3 2 3\n"
