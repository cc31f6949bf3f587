import pytest

from codemark.languages.python.dialect import DIALECT
from codemark.rewrite.drafts import Unusable
from codemark.rewrite.vetting import vet
from codemark.scheme.python.lexer import SCANNER


def check(*bodies):
    texts = (f"def f(a, n):\n{body}".replace("\n", "\n    ").encode() for body in bodies)
    vet(*texts, DIALECT, SCANNER)


@pytest.mark.parametrize(
    ("before", "after", "reason"),
    [
        ("return a * n", "return round(a * n, 10)", "new number"),
        ("return a * n", "return a * n % n", "adds more"),
        ("return a > 1", "return a > 1 and n", "adds more"),
        ("a += n\nreturn -a", "a = a + n\nreturn -a", "adds more"),
        ("return max(a)", "last = max(a)\nreturn last", "only to return"),
        ("return a < n", "return a <= n", "only swaps"),
        ("a += -n\nreturn -a", "a = -n\nreturn -a", "only swaps"),
        ("return a == 0", "return a is 0", "only swaps"),
        ("return sorted(a, reverse=True)", "return sorted(a, reverse=-1)", "a constant"),
        ("return a not in n", "return not a in n", "another order"),
        ("return a * a * a", "return (a ** 2) * a", "part of a product"),
        ("return a - 1", "return a - n", "only swaps"),
        ("m = a // n\na = m + 1\nreturn a, m", "m = a // n\na += 1\nreturn a, m", "not use `m`"),
        ("a += [n]\nreturn a[n - 1]", "a += [n]\nreturn a[len(a) - 1]", "not use `n`"),
        ("s = 0\nt = n\nreturn s, t", "s, t = n, 0\nreturn s, t", "each other's values"),
        ("return float(a) - n", "return a - n", "leaves out"),
        ("return a and n > a", "return n > a", "leaves out"),
    ],
)
def test_noise_and_mutants_are_refused(before, after, reason):
    with pytest.raises(Unusable, match=reason):
        check(before, after)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("f = sorted(a)\nreturn f", "return sorted(a)"),
        ("return a * a * n", "return a ** 2 * n"),
        ("return a[len(a) - 1]", "return a[-1]"),
        ("if a > n:\n    return True\nreturn False", "return a > n"),
        ("if a:\n    return 1\nelse:\n    return n", "if a:\n    return 1\nreturn n"),
        ("t = 0\nfor x in a:\n    t += x\nreturn t", "t = sum(x for x in a)\nreturn t"),
        ("return len(list(filter(lambda x: x > n, a)))", "return len([x for x in a if x > n])"),
        ("s = 0\nt = n\nreturn s, t", "s, t = 0, n\nreturn s, t"),
        ("return 2 * (a + n)", "total = a + n\nreturn 2 * total"),
        ("r = []\nfor x in a:\n    r.append(x * n)\nreturn r", "return [x * n for x in a]"),
    ],
)
def test_a_refactoring_is_admitted_and_no_change_is_not(before, after):
    check(before, after)
    with pytest.raises(Unusable, match="nothing but names"):
        check(after, after)
