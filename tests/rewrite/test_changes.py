import pytest

from codemark.languages.edits import Style
from codemark.languages.javascript.marking import JavaScriptMarking
from codemark.languages.python.marking import PythonMarking
from codemark.rewrite.changes import changed_lines
from codemark.scheme.javascript.reader import JavaScript
from codemark.scheme.python.reader import Python

SOURCE = """\
def f(a):
    low, high = a.low, max(a)
    if (low < high):
        return (low + 1) * 2
    print(f"{high=}")
    return (low)
"""


def changed(*edits, source=SOURCE, language=None):
    after = source
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in after
        after = after.replace(old, new)
    language = language or PythonMarking(Python(), ".py")
    return changed_lines(source.encode(), after.encode(), language, Style())


@pytest.mark.parametrize(
    ("edits", "lines"),
    [
        (("(low < high)", "low<high", "(low)", "low"), set()),
        (("(low + 1)", "low + 1"), {3}),
        (("    return (low)", "        return (low)"), {5}),
        (("(low", "(least", " low,", " least,"), set()),
        (("low", "least"), {1}),
        (("high", "most"), {1, 2, 4}),
        (("(low + 1", "(high + 1"), {3}),
        (("(low < high)", "(high < low)"), {2}),
    ],
)
def test_only_what_can_change_behaviour_counts(edits, lines):
    assert changed(*edits) == (lines, lines)


def test_new_names_that_are_mixed_up_count():
    source = "def f(a):\n    x = a\n    y = -a\n    if x < y:\n        a = 0\n    return a\n"
    edits = ("x =", "p =", "y =", "q =", "x < y")
    assert changed(*edits, "p < q", source=source) == (set(), set())
    assert changed(*edits, "q < p", source=source)[0] == {1, 2, 3}


def test_a_global_with_a_locals_name_cannot_be_renamed():
    source = (
        "function f(a) {\n  if (a) {\n    const size = a.b;\n    g(size);\n  }\n  return size;\n}\n"
    )
    language = JavaScriptMarking(JavaScript(".js"), ".js")
    assert 5 in changed("size", "count", source=source, language=language)[0]
