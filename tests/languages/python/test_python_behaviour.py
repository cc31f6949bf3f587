"""Programs whose output changes under a careless edit, marked with no tests to lean on."""

import subprocess
import sys
from pathlib import Path

import pytest

import codemark

PROGRAMS = Path(__file__).with_name("delicate_programs.txt").read_text().split("\n# ---\n")
FRAMES = {
    "spy.py": "import inspect\n\ndef peek():\n    return outer()\n\n"
    "def outer():\n    return sorted(inspect.currentframe().f_back.f_back.f_locals)\n",
    "main.py": "from spy import peek as look\n\ndef seen(a):\n    res = len(a)\n    cnt = 1\n"
    "    return look()\n\ndef unseen(a):\n    res = len(a)\n    cnt = 1\n    return res + cnt\n\n"
    "print(seen('a'), unseen('a'))\n",
}


def output(path):
    done = subprocess.run([sys.executable, "-S", path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr + Path(path).read_text()
    return done.stdout


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda text: text.split("\n")[0][2:40])
def test_it_prints_the_same(project, keys, program):
    path = project({"program.py": program}) / "program.py"
    expected = output(path)
    for key in keys(8):
        path.write_text(program)
        codemark.mark(path, key=key, model="builtin", profile="dense", run_tests=False)
        assert output(path) == expected, path.read_text()


def test_a_function_seen_from_another_file_keeps_its_names(project, keys):
    root = project(FRAMES)
    expected, changed = output("main.py"), 0
    for key in keys(4):
        project(FRAMES)
        (file,) = codemark.mark(
            "main.py", key=key, model="builtin", profile="dense", run_tests=False
        ).files
        assert [unit.name for unit in file.left_alone] == ["seen"]
        assert output("main.py") == expected
        changed += (root / "main.py").read_text() != FRAMES["main.py"]
    assert changed


def test_a_frame_reader_does_not_freeze_a_large_project(project, key):
    reader = (
        "import sys\n\ndef caller(up):\n    return sys._getframe(up).f_locals\n\n"
        "def log():\n    return caller(3)\n\ndef middle():\n    return log()\n\n"
        "def top():\n    return middle()\n\n"
    )
    others = "".join(f"def other{n}(log):\n    return log + {n}\n\n" for n in range(60))
    project({"large.py": reader + others})
    (file,) = codemark.mark(
        "large.py", key=key, model="builtin", profile="dense", run_tests=False
    ).files
    assert {unit.name for unit in file.left_alone} == {"caller", "log", "middle", "top"}


def test_exporting_a_name_reads_no_variables(project, key):
    project({"a.py": '__all__ = ["getsource", "size"]\n\ndef size(a):\n    return len(a)\n'})
    (file,) = codemark.mark(
        "a.py", key=key, model="builtin", profile="dense", run_tests=False
    ).files
    assert not file.left_alone


def test_syntax_of_python_3_13_is_marked(project, key):
    source = (
        "type Pair[T] = tuple[T, T]\n\n\ndef first[T, *Ts](rows: list[T]) -> str:\n"
        '    res = [f"{el["name"]!r:>{len(rows)}}" for el in rows]\n    buf = []\n'
        '    buf.extend(res)\n    return "".join(buf)\n'
    )
    root = project({"new.py": source})
    (file,) = codemark.mark(
        "new.py", key=key, model="builtin", profile="dense", run_tests=False
    ).files
    assert file.status == "marked"
    assert "def first[T, *Ts](rows: list[T]) -> str:" in (root / "new.py").read_text()
