import shlex
import subprocess
import sys
from pathlib import Path

from evaluation.strict import Outcome, new_findings

SOURCE = Path(shlex.__file__).read_bytes()
PYTHON = shlex.quote(sys.executable)


def strict(tmp_path, *options):
    project = tmp_path / "project"
    project.mkdir()
    (project / "words.py").write_bytes(SOURCE)
    (project / "words.txt").write_bytes(SOURCE)
    words = ["evaluation.strict", project, "words.py", "--seed", 0, "--output", tmp_path, *options]
    command = [sys.executable, "-m", *map(str, words)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (project / "words.py").read_bytes() == SOURCE
    assert not (project / ".codemark").exists()
    return done


def test_a_finding_that_only_moved_is_not_new_but_a_second_one_is():
    before = Outcome(1, ["a.py:9: E1 bad"])
    assert new_findings(before, Outcome(1, ["a.py:12: E1 bad"]), by_line=True) == []
    twice = Outcome(1, ["a.py:3: E1 bad", "a.py:12: E1 bad"])
    assert len(new_findings(before, twice, by_line=True)) == 1


def test_a_new_warning_counts_although_the_check_passes():
    assert new_findings(Outcome(0, []), Outcome(0, ["warning"]), by_line=True) == ["warning"]


def test_a_project_that_still_passes_is_put_back(tmp_path):
    assert strict(tmp_path, "--test", f"{PYTHON} -c 'import words'").returncode == 0
    assert "\n+ " in (tmp_path / "strict-project.diff").read_text()


def test_a_check_that_minds_the_edits_fails_the_run(tmp_path):
    done = strict(tmp_path, "--check", "cmp words.py words.txt")
    assert done.returncode == 1
    assert "exit status 1" in done.stdout


def test_a_missing_tool_is_not_taken_for_a_clean_one(tmp_path):
    assert "fails before marking" in strict(tmp_path, "--check", "no-such-linter").stderr
