import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codemark.gate.bisection import sift
from codemark.languages import markable_for

UNIT = "def {}(rows):\n    res = []\n    for el in rows:\n        res.append(el)\n    return res\n"
CODE = "\n\n".join(map(UNIT.format, ("first", "second", "third")))
LOADS = "import lib\nassert lib.first([1]) == [1]\n"
# Only running this shows that it depends on the text of `second`.
PINS = LOADS + "text = open(lib.__file__).read()\nsame = {!r} in text\n".format(
    UNIT.format("second")
)


def mark(cli, *options, **keywords):
    return cli(
        "mark", "lib.py", "--test-command", "python check.py", "--json", *options, **keywords
    )


@given(st.sets(st.integers(0, 63), max_size=3))
def test_bisection_finds_the_faults_in_few_runs(faults):
    runs = []

    def problem(batch):
        runs.append(batch)
        return "no" if faults & set(batch) else None

    accepted, rejected = sift(list(range(64)), problem)
    assert {change for change, _ in rejected} == faults == set(range(64)) - set(accepted)
    assert accepted in runs
    assert len(runs) <= 1 + 12 * len(faults)


@pytest.mark.parametrize(
    ("objection", "reason"),
    [("assert same", "tests failed: AssertionError"), ("while not same: pass", "did not finish")],
)
def test_a_unit_that_fails_is_left_and_reported(project, cli, objection, reason):
    root = project({"lib.py": CODE, "check.py": PINS + objection})
    (file,) = json.loads(mark(cli, "--test-timeout", "1.5").stdout)["files"]
    assert file["units_changed"] == 2
    assert [(unit["name"], reason in unit["reason"]) for unit in file["left_alone"]] == [
        ("second", True)
    ]
    assert UNIT.format("second") in (root / "lib.py").read_text()
    assert cli("mark", "lib.py", "--check").returncode == 0


def test_a_unit_is_tried_another_way(example, cli):
    check = "import sys; sys.exit(' res = {}' not in open('src/ledgerly/entries.py').read())"
    done = cli(
        "mark", "src/ledgerly/entries.py", "--test-command", f'python -c "{check}"', "--diff"
    )
    assert "-    res = {}" not in done.stdout
    assert "left alone" not in done.stderr
    assert "5 functions" in done.stderr


def test_a_failure_before_any_change_is_the_projects(project, cli):
    root = project({"lib.py": CODE, "check.py": "raise SystemExit('it was broken')"})
    done = mark(cli)
    assert done.returncode == 2
    assert "own tests fail before any change" in done.stderr
    assert "it was broken" in done.stderr
    assert (root / "lib.py").read_text() == CODE


def test_an_editable_install_is_redirected_to_the_copy(project, cli):
    root = project({"code/lib.py": CODE, "check.py": PINS + "assert same"})
    command = ("--test-command", "python check.py", "--json")
    done = cli("mark", "code", *command, env={"PYTHONPATH": str(root / "code")})
    (file,) = json.loads(done.stdout)["files"]
    assert file["tested"]
    assert [unit["name"] for unit in file["left_alone"]] == ["second"]


def test_tests_that_cannot_see_the_copy_are_noticed(project, cli):
    root = project({"lib.py": CODE})
    project({"check.py": f"import sys\nsys.path.insert(0, {str(root)!r})\n{LOADS}"})
    assert "instead of the scratch copy" in mark(cli).stderr
    project({"check.py": "pass"})
    done = mark(cli)
    assert "never load lib.py" in done.stderr
    assert not json.loads(done.stdout)["files"][0]["tested"]


def test_without_tests_it_says_so(project, cli):
    project({"lib.py": CODE})
    assert "only static checks ran" in cli("mark", ".").stderr


def test_the_key_never_reaches_the_tests(project, cli, key, tmp_path):
    dump = tmp_path / "environment"
    project(
        {
            "lib.py": CODE,
            "check.py": LOADS + f"import os; open({str(dump)!r}, 'a').write(str(os.environ))",
        }
    )
    mark(cli, env={"CI_SECRET": f"x{key.secret.hex().upper()}", "HARMLESS": "kept"})
    assert "HARMLESS" in dump.read_text()
    assert key.secret.hex() not in dump.read_text().lower()


def test_an_edit_made_meanwhile_is_kept(project, cli):
    root = project({"lib.py": CODE})
    project({"check.py": LOADS + f"open({str(root / 'lib.py')!r}, 'a').write('# mine\\n')"})
    (file,) = json.loads(mark(cli).stdout)["files"]
    assert (file["status"], "edited" in file["reason"]) == ("skipped", True)
    assert (root / "lib.py").read_text().startswith(CODE + "# mine\n")
    assert cli("mark", "lib.py", "--check").returncode == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_an_interrupted_run_leaves_the_original_and_no_test_running(project, key, tmp_path, number):
    flag = tmp_path / "on trial"
    note = f"open('id', 'w').write(str(os.getpid())); os.replace('id', {str(flag)!r})"
    wait = f"import os, time\nif not same:\n    {note}\n    time.sleep(60)"
    root = project({"lib.py": CODE, "check.py": PINS + wait})
    command = "-m codemark mark lib.py --model builtin --test-command".split()
    env = {**os.environ, "CODEMARK_KEY": key.secret.hex(), "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, *command, "python check.py"],
        env=env,
        preexec_fn=lambda: [
            signal.signal(n, signal.SIG_DFL) for n in (signal.SIGINT, signal.SIGHUP)
        ],
    ) as process:
        while not flag.exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(number)
    assert process.returncode == (-number if number == signal.SIGKILL else 130)
    with contextlib.suppress(psutil.NoSuchProcess):
        tests, deadline = psutil.Process(int(flag.read_text())), time.monotonic() + 30
        while tests.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)
    assert sorted(os.listdir(root)) == ["check.py", "lib.py"]
    assert (root / "lib.py").read_text() == CODE


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("rows)", "lines)", "signatures"),
        ("return res", "return result", "global names"),
        ("# Why.", "", "comments"),
        ("Doc", "Other", "docstrings"),
        ("import os", "import os, re", "imports"),
    ],
)
def test_the_interface_check_notices(old, new, part):
    source = 'def f(rows):\n    """Doc."""\n    import os\n    res = 1  # Why.\n    return res\n'
    before, after = (
        markable_for("x.py").interface(text.encode(), False)
        for text in (source, source.replace(old, new))
    )
    assert [name for name in before if before[name] != after[name]] == [part]
