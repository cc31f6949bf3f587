import pytest

from codemark.languages.python.marking import PythonMarking
from codemark.rewrite.drafts import Draft
from codemark.rewrite.fidelity import NEVER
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


def draft_of(source):
    marking = PythonMarking(Python(), ".py")
    (unit,) = marking.units(source)
    return Draft(unit, source, marking.dialect, marking.reader.scanner)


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
    assert (draft_of(SOURCE).costs()(written, token) > 0) == costs


def test_a_line_that_no_test_runs_is_neither_changed_nor_skipped():
    draft = draft_of(SOURCE.replace(b"(a):\n", b'(a):\n    """Why."""\n\n'))
    free, held = draft.costs(), draft.costs(untested={5})
    copied = "\n    n = a + a\n    low = max(n, 1)\n    if low"
    assert (free(copied, " >"), held(copied, " >"), held(copied, " <")) == (0, NEVER, 0)
    skipping = "\n    n = max(2 * a, 1)\n   ", " return"
    assert free(*skipping) == 0 < held(*skipping)
