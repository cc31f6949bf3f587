"""What the survey finds out about a project, and the new variables that it rules out."""

import pytest

from codemark.languages import markable_for
from codemark.languages.python.habits import OLD_PYTHON, REBOUND_BUILTINS, sees_order

MARKING = markable_for("x.py")


@pytest.fixture
def style(project):
    def of(source, others=None):
        root = project({"a.py": source, **(others or {})})
        survey = MARKING.survey(root, sorted(root.glob("*.py")), False)
        return survey.style(root / "a.py", source.encode())

    return of


@pytest.mark.parametrize(
    ("source", "rebound"),
    [
        ("def f(a, len=size): return len(a)", True),
        ("from sizes import (\n    area,\n    len,\n)\ndef f(a): return len(a)", True),
        ("from sizes import *\ndef f(a): return len(a)", True),
        ("from sizes import area as len\ndef f(a): return len(a)", True),
        ("def f(a):\n    def len(b): pass\n    return len(a)", True),
        ("def f(a): return [len(a) for len in a]", True),
        ("def g():\n    global len\n    len = size\ndef f(a): return len(a)", True),
        ("def g(len): pass\ndef f(a): return len(a)", False),
        ("class A:\n    def len(self): return len(self.rows)", False),
        ("from io import open\ndef f(a): return open(a)", False),
    ],
)
def test_rebound_builtins(style, source, rebound):
    habits = style(source, {"sizes.py": "def len(a): pass"}).habits
    assert (REBOUND_BUILTINS in habits) == rebound


@pytest.mark.parametrize(
    ("setting", "old"),
    [('python = "^3.7"', True), ('target-version = "py37"', True), ('python = "^3.10"', False)],
)
def test_pythons_without_a_walrus(style, setting, old):
    assert (OLD_PYTHON in style("", {"pyproject.toml": setting}).habits) == old


def test_an_equality_without_effects_cannot_see_order(style):
    source = "class A:\n    def __eq__(self, b):\n        x = b.key()\n        return self.x == x\n"
    assert sees_order(b"in") not in style(source).habits


@pytest.mark.parametrize(
    ("unit", "named"),
    [
        ("def f(a) -> str:\n    return render(a, 'in full')\n", True),
        ("def f(a) -> None:\n    return render(a, 'in full')\n", False),
        ("def f(a) -> str:\n    return give_up(a, 'at once')\n", False),
        ("def f(a) -> dict:\n    return defaultdict(list)\n", False),
    ],
)
def test_a_new_variable_needs_a_type(style, unit, named):
    found = style(unit, {"b.py": "def give_up(a, b=()) -> t.NoReturn: ..."})
    assert any(MARKING.with_new_variable(unit.encode(), "result", found)) == named
