"""Finding the lines that resemble an example, and the rules for imitating it."""

import re
from importlib import resources

import pytest

from codemark.languages.python.dialect import DIALECT
from codemark.rewrite.excerpts import Excerpt, excerpts
from codemark.rewrite.imitation import Example, Imitation
from codemark.rewrite.patches import Patch, patched
from codemark.rewrite.precedents import Precedents
from codemark.rewrite.wording import Wording
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.tokenised import C_LIKE

PYTHON = Wording(SCANNER, DIALECT.harmless)
WORDINGS = {"python": PYTHON, "braces": Wording(C_LIKE.scanner, frozenset())}
SOURCE = """\
def f(a):
    b = max(a,
            2)
    if b:
        a = 1
    else:
        a = 2  # Why.
    return a"""


def edits(name):
    return (resources.files("codemark.prompts") / f"edits-{name}.txt").read_text()


def test_excerpts_are_whole_lines_or_statements_without_comments():
    assert [excerpt.text for excerpt in excerpts(SOURCE, 1, SCANNER)] == [
        "b = max(a,\n        2)",
        "if b:",
        "a = 1",
        "return a",
    ]


def test_patches_to_different_lines_combine():
    first = Patch.between(SOURCE, Excerpt(1, 3, "").replaced(SOURCE, "b = max(a, 2)"))
    second = Patch.between(SOURCE, Excerpt(4, 5, "").replaced(SOURCE, "c = 1\na = c\n"))
    assert not first.overlaps(second)
    assert second.overlaps(Patch(3, 7, ()))
    assert patched(SOURCE, [first, second]) == SOURCE.replace(",\n            2", ", 2").replace(
        "a = 1", "c = 1\n        a = c"
    )


@pytest.mark.parametrize("name", WORDINGS)
def test_every_example_obeys_its_own_rules(name):
    plain = re.sub(r"(\|\w+)+ = ", " = ", edits(name))
    pairs = [pair.split("[assistant]\n") for pair in plain.split("[user]\n")[1:]]
    assert len(pairs) > 10
    for before, after in ((a.strip(), b.strip()) for a, b in pairs):
        imitation = Imitation(before, Example(before, after, WORDINGS[name]), WORDINGS[name])
        assert imitation.is_possible, before
        assert all(imitation.permits(after[:n], False) for n in range(len(after))), after
        assert imitation.permits(after, True), after
        assert not imitation.permits(before, True), before


def imitations(text):
    leads = Precedents(edits("python"), PYTHON).leads([Excerpt(0, text.count("\n") + 1, text)])
    return [lead.imitation for lead in leads]


@pytest.mark.parametrize(
    ("text", "good", "bad"),
    [
        ("n = n + w[i]", "n += w[i]", "n += w"),
        ("for i in range(0, n):", "for i in range(n):", "for i in range(size):"),
        ("c = [0 for i in range(r + 1)]", "c = [0] * (r + 1)", "c = [0] * r + 1"),
        ("if n == 1 or n == 2:", "if n in (1, 2):", "if n in 1: 2"),
        ("s = 2 * r * r * h", "s = 2 * r ** 2 * h", "s = 2 * r * r ** 2"),
        ("r = a / f(b)\nreturn (r)", "return a / f(b)", "return f(b) / a"),
        ("r = f(a) + 3\nreturn r", "return f(a) + 3", "return f(r) + 3"),
        ("if n % 2 == 0:", "is_even = n % 2 == 0\nif is_even:", "odd = n % 2 == 0\nif odd:"),
        (
            'if a == c:\n    return "Yes"\nelse:\n    return "No"',
            'return "Yes" if a == c else "No"',
            'return "No" if a == c else "Yes"',
        ),
    ],
)
def test_an_imitation_keeps_to_its_words(text, good, bad):
    found = imitations(text)
    assert any(all(i.permits(good[:n], False) for n in range(len(good))) for i in found)
    assert any(imitation.permits(good, True) for imitation in found)
    assert not any(imitation.permits(bad, True) for imitation in found)


def test_an_imitation_leaves_the_original_where_the_example_does():
    weight = imitations("n = n + w[i]")[0].departure_weight
    assert weight("n", " = n + w[i]", " +=") == 1
    assert weight("n", " = n + w[i]", " -=") == weight("n = n + w", "[i]", " +=") == 0


def test_a_line_may_begin_anew_after_one_that_ends_in_a_word():
    start, rest = "if n < 2:\n    return 1\n", "else:\n    return n * f(n)"
    assert any(i.departure_weight(start, rest, "return") for i in imitations(start + rest))


def test_a_name_is_not_given_to_another_operation():
    reply = "is_even = n % k == 0\nif is_even:"
    assert not any(imitation.permits(reply, True) for imitation in imitations("if n % k == 0:"))


def test_a_value_is_not_taken_out_from_behind_its_guard():
    assert any(imitation.new_names for imitation in imitations("if a[k] > n:"))
    assert not any(imitation.new_names for imitation in imitations("if a and a[k] > n:"))


def test_a_new_variable_may_take_any_synonym_that_is_free():
    example = "[user]\nreturn 3 * (a - b)\n[assistant]\ngap|diff|delta = a - b\nreturn 3 * gap\n"
    (lead,) = Precedents(example, PYTHON).leads([Excerpt(0, 1, "return 3 * (x - y)")])
    assert "|" not in lead.shown
    assert lead.spellings("gap = x.gap - y\nreturn 3 * gap", {"diff"}) == [
        "gap = x.gap - y\nreturn 3 * gap",
        "delta = x.gap - y\nreturn 3 * delta",
    ]
