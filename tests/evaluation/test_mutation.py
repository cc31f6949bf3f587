import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from evaluation.mutants import mutants_of, pattern_changes

ROOT = Path(__file__).parents[2]
LIMITS = """
LONGEST = 3
WORDS = "a b".split()
UNUSED = 7
"""
RULE = """
from toy.limits import LONGEST, WORDS

ALLOWED = frozenset(WORDS)

def fits(text):
    return len(text) <= LONGEST and text[0] in ALLOWED

def drained(number):
    while number > 0:
        number -= 1
    return number
"""
DRIVER = """
import ast, json
from evaluation import mutation
from toy import rule

mutation._SECONDS_PER_PIN = 0.2
pins = {
    "length": lambda: rule.fits("abc") and not rule.fits("abcd"),
    "short": lambda: rule.fits("a") == %s,
    "loop": lambda: rule.drained(2) == 0,
}
backstop = lambda name, tree: "UNUSED = 8" not in ast.unparse(tree)
found = mutation.run(mutation.load("toy"), pins, backstop)
print(json.dumps([[o.change, o.verdict, o.by] for o in found]))
"""
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs os.fork")


def mutated(source):
    texts = []
    for index in range(len(mutants_of(source.encode())[1])):
        tree, mutants = mutants_of(source.encode())
        mutants[index].apply()
        texts.append(ast.unparse(tree).split("\n")[-1].strip())
    return texts


def python(*arguments, cwd=ROOT):
    env = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x = 3", ["x = 2", "x = 4"]),
        ("x = 0.28", ["x = 0.27", "x = 0.29"]),
        ("x = (a, b)", ["x = (b,)", "x = (a,)"]),
        ("x = {a: b, **c}", ["x = {**c}", "x = {a: b}"]),
        ("x = b'a  b'.split()", ["x = b'b'.split()", "x = b'a'.split()"]),
        ("x in 'ab'", ["x in 'b'", "x in 'a'"]),
        ("def f(): return x in (a, b)", ["return x in (b,)", "return x in (a,)"]),
        ("x = rb'a|b'", ["x = b'(?!)a|b'", "x = b'a|(?!)b'"]),
        ("def f(x: tuple[int, int] = True) -> Literal[1]: return a, b", []),
        ("'A docstring | with 2 words.'", []),
    ],
)
def test_mutants(source, expected):
    assert mutated(source) == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("a|(?<!b|c)", ["a|(?<!(?!)b|c)", "a|(?<!b|(?!)c)", "(?!)a|(?<!b|c)", "a|(?!)(?<!b|c)"]),
        (r"[^a-z\]|]", [r"[^\]|]", r"[^a-z|]", r"[^a-z\]]"]),
        (r"[\x80-\xff_]", ["[_]", r"[\x80-\xff]"]),
        (r"a{0,9}", ["a{1,9}", "a{0,8}", "a{0,10}"]),
        (r"\(a\|[b]\{", []),
    ],
)
def test_patterns(pattern, expected):
    assert [changed for _, changed in pattern_changes(pattern)] == expected


@pytest.fixture
def toy(project):
    return project({"toy/__init__.py": "", "toy/limits.py": LIMITS, "toy/rule.py": RULE})


@needs_fork
def test_each_mutant_gets_its_verdict(toy):
    done = python("-c", DRIVER % True, cwd=toy)
    found = json.loads(done.stdout)
    assert [(change, verdict.split()[-1]) for change, verdict, _ in found] == [
        ("3 to 2", "behaviour"),
        ("3 to 4", "behaviour"),
        ("without a", "behaviour"),
        ("without b", "Survived"),
        ("7 to 6", "Survived"),
        ("7 to 8", "backstop"),
        ("0 to -1", "behaviour"),
        ("0 to 1", "behaviour"),
        ("0 to -1", "behaviour"),
        ("0 to 1", "behaviour"),
        ("1 to 0", "behaviour"),
        ("1 to 2", "Survived"),
    ]
    assert [found[0][2], found[-2][2]] == ["length", "error: hangs or crashes"]
    assert (toy / "toy/limits.py").read_text() == LIMITS


@needs_fork
def test_a_pin_that_fails_by_itself_kills_nothing(toy):
    done = python("-c", DRIVER % False, cwd=toy)
    assert (done.returncode, done.stdout) == (1, "")
    assert "'short' fails without any mutant" in done.stderr


@needs_fork
def test_the_command_on_one_module_of_the_scheme(tmp_path):
    done = python("-m", "evaluation.mutation", "--only", "javascript.choices", "--output", tmp_path)
    assert done.returncode == 0, done.stderr
    (rows,) = json.loads((tmp_path / "mutation.json").read_text())["tables"].values()
    members = next(row for row in rows if row["Change"] == "member")
    assert members["Mutants"] >= members["Killed by behaviour"] > 10


def test_a_filter_that_matches_nothing_is_an_error():
    done = python("-m", "evaluation.mutation", "--only", "cobol")
    assert done.returncode == 2
    assert "no module with mutants has 'cobol'" in done.stderr
