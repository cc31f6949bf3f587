"""Old against new, in a real process, which must be none the wiser."""

import subprocess
import sys
from pathlib import Path

import pytest

from codemark.base.textfile import TextFile
from codemark.gate.jobs import FileJob, Proposal, UnitJob
from codemark.languages import markable_for
from codemark.rewrite import comparison


@pytest.fixture
def compare(tmp_path):
    """Replace `old` by `new` in the source's last function, and run the source."""

    def run(source, old, new):
        file = FileJob(Path("lib.py"), TextFile.decode(source.encode()), markable_for("lib.py"))
        unit = file.language.units(file.text.source)[-1]
        file.pending = [job := UnitJob(file, unit, Proposal(unit.text(file.text.source)))]
        assert old.encode() in job.original
        (folder := tmp_path / "it's é").mkdir()
        text = comparison.paired(job, job.original.replace(old.encode(), new.encode()), folder)
        (tmp_path / "lib.py").write_bytes(file.source({job: Proposal(text)}))
        done = subprocess.run([sys.executable, "-S", "lib.py"], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return *comparison.findings(folder), done.stdout.decode()

    return run


@pytest.mark.parametrize(
    "effect",
    [
        "open('seen', 'a').write('x')",
        "os.write(HANDLE, b'x')",
        "os.system('printf x >> seen')",
        "os.mkdir(f'made{n}'); os.write(HANDLE, b'x')",
        "with contextlib.suppress(BaseException): open('seen', 'a').write('x')",
    ],
)
def test_the_world_sees_only_the_real_call(compare, tmp_path, effect):
    source = (
        "import contextlib, os\nHANDLE = os.open('seen', os.O_CREAT | os.O_WRONLY | os.O_APPEND)\n"
        f"def f(n):\n    {effect}\n    print(n)\n    return n + n\nf(3)\n"
    )
    assert compare(source, "n + n", "2 * n")[1:] == (None, "3\n")
    assert (tmp_path / "seen").read_text() == "x"
    assert {path.name for path in tmp_path.glob("made*")} <= {"made3"}


def test_memory_that_a_fork_would_share_is_left_alone(compare):
    source = "import mmap\nM = mmap.mmap(-1, 1)\ndef f(n):\n    M[0] += n + n\nf(3)\nprint(M[0])\n"
    assert compare(source, "n + n", "2 * n") == (0, None, "6\n")


def test_a_variation_cannot_take_all_the_memory(compare):
    source = "def f(n):\n    return len([0] * n) % 1000000007 + n + n\nf(3)\n"
    agreed, difference, _ = compare(source, "n + n", "2 * n")
    assert agreed > 10 and difference is None


def test_a_new_reach_is_a_difference_and_is_not_carried_out(compare, tmp_path):
    source = "def f(n):\n    return n + n\nf(3)\n"
    _, difference, _ = compare(source, "n + n", "n + n if n == 3 else open('seen', 'w')")
    assert "reaches outside (open)" in difference and not (tmp_path / "seen").exists()


METHOD = """\
class Base:
    def size(self, n): return n
class Box(Base):
    __spare = 2
    @staticmethod
    def same(function): return function
    @same
    def size(self, n, *, more=1):
        return super().size(n) + self.__spare + more
Box().size(1)
"""


def test_a_method_keeps_its_class_its_private_names_and_its_defaults(compare):
    agreed, difference, _ = compare(METHOD, "+ more", "- -more")
    assert agreed > 10 and difference is None


@pytest.mark.parametrize(
    ("body", "old", "new", "said"),
    [
        ("if n <= 0: raise ValueError\n    return n", "<=", "<", "raises ValueError"),
        ("while n > 0: n -= 1\n    return 0", "n > 0", "n", "does not finish"),
        ("print(n)", "t(n)", "t(abs(n))", "output"),
        ("return n / 1", "/", "//", "returns 3.0"),
        ("return 0 if n < 1 else 1 + f(n - 1)", "< 1", "== 0", "RecursionError"),
    ],
)
def test_what_differs(compare, body, old, new, said):
    assert said in compare(f"def f(n):\n    {body}\nf(3)\n", old, new)[1]


@pytest.mark.parametrize("value", ["time.perf_counter_ns()", "next(COUNT)", "random.random()"])
def test_a_function_that_never_says_the_same_is_not_blamed(compare, value):
    source = "import itertools, random, time\nCOUNT = itertools.count()\n"
    source += f"def f(n):\n    return n + n, {value}\nf(3)\n"
    assert compare(source, "n + n", "2 * n")[1] is None
