import pytest

from codemark.languages.javascript.dialect import dialect
from codemark.languages.python.dialect import DIALECT
from codemark.rewrite.drafts import Unusable
from codemark.rewrite.vetting import vet
from codemark.scheme.python.lexer import SCANNER
from evaluation import refactorings


def check(*bodies):
    texts = (f"def f(a, n):\n{body}".replace("\n", "\n    ").encode() for body in bodies)
    vet(*texts, DIALECT, SCANNER)


@pytest.mark.parametrize(
    ("before", "after", "reason"),
    [
        ("return a * n", "return a * n * RATE", "new use of `RATE`"),
        ("return a * n", "from os import sep\nreturn a * n", "new use of `os`"),
        ("return a.size", "a.save()\nreturn a.size", "new use of `save`"),
        ("log(a)\nreturn n", "return n", "drops the use of `log`"),
        ("return a", "yield a", "`yield`"),
        ("log('no room')\nreturn a + n", "log('no space')\nreturn n + a + 0", "`room`"),
        ("return re.search('[a-z]$', a)", r"return re.search(r'\w$', a)", "the pattern"),
        (r"return re.split(r'\s+', a)", r"return re.split(r'\s', a)", "the pattern"),
        ("b = a\nreturn b", "c = (a)\nreturn c", "nothing but names"),
    ],
)
def test_another_reach_is_refused(before, after, reason):
    with pytest.raises(Unusable, match=reason):
        check(before, after)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("return int(a**0.5)", "import math\nreturn math.isqrt(a)"),
        ("b = re.match('[ab]+', a)\nreturn b", 'return re.match("[ab]+", a)'),
        ("log('got ' + str(a))", "log(f'got {a}')"),
        ("b = run(a)\nreturn b if n else 0", "if n:\n    return run(a)\nrun(a)\nreturn 0"),
        ("return sorted(a)[::-1]", "return sorted(a, key=lambda x: x, reverse=True)"),
    ],
)
def test_the_look_of_a_rewrite_is_no_objection(before, after):
    check(before, after)


def test_javascript_may_declare_variables_but_not_assign_to_globals():
    def check_script(body):
        texts = (f"function f(a) {{ {b} }}".encode() for b in ("return a.map(g);", body))
        vet(*texts, dialect(".js"), SCANNER)

    check_script("const [r] = [[]]; for (const x of a) r.push(g(x)); return r.map(y => y);")
    for body in ("r = a.map(g); return r;", "for (r of a) g(r);", "return a.map(r => g(r, s));"):
        with pytest.raises(Unusable, match="new use of"):
            check_script(body)


@pytest.mark.parametrize(("kind", "fewest", "most"), [("correct", 19, 20), ("wrong", 0, 0)])
def test_the_benchmark_of_refactorings(kind, fewest, most, tmp_path):
    verdicts = refactorings.verdicts(kind)
    assert len(verdicts) == 20
    assert fewest <= sum(kept for kept, _ in verdicts.values()) <= most
    for case in refactorings.CASES.values():  # No test notices any of them.
        new = case[kind] if case[kind][0] != " " else case["original"] + case[kind]
        exec(f"import math\n{new}{case['tests']}", {"pytest": pytest, "tmp_path": tmp_path})
