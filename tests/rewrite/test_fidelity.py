import pytest

from codemark.languages.python.marking import PythonMarking
from codemark.rewrite.drafts import Draft
from codemark.scheme.python.reader import Python

SOURCE = b"""\
def f(a):
    n = a + a
    low = max(n, 1)
    if low < 2:
        return a
    return low
"""
CHANGED = "\n    n = 2 * a\n    low = max(n, 1)"


@pytest.mark.parametrize(
    ("written", "token", "costs"),
    [
        ("\n    n =", " 2", False),
        ("\n    n = a + a\n   ", " while", False),
        ("\n    n = 2 * a\n   ", " max", False),  # It may become `max_size`.
        ("\n    n = 2 * a\n    size = max(count, 1", ")\n   ", False),
        ("\n    n = 2 * a\n    size = max(count, 1", ") +", True),
        (CHANGED + "\n    if (size", " <", False),
        (CHANGED + "\n    if size", " >", True),
        (CHANGED + "\n    if size <", " 3", True),
        (CHANGED + "\n    if size > 2", " and", False),  # A line is paid for once.
        (CHANGED + "\n   ", " return", True),
        ("\n    n = a + a", " #", True),
        ("\n   ", " raise", True),
    ],
)
def test_each_new_line_but_the_first_costs(written, token, costs):
    marking = PythonMarking(Python(), ".py")
    (unit,) = marking.units(SOURCE)
    draft = Draft(unit, SOURCE, marking.dialect, marking.reader.scanner)
    assert (draft.cost(written, token) > 0) == costs
