"""Each rule turns either variant into the other, at one context, and leaves near misses alone."""

import textwrap

import pytest

from codemark.languages import markable_for
from codemark.languages.edits import Style, Unsafe, apply_edits
from codemark.scheme.python.forms import RULES
from codemark.scheme.python.reader import Python

PAIRS = [
    (
        "branch-order",
        "if a:\n    one()\nelse:\n    two()",
        "if not a:\n    two()\nelse:\n    one()",
    ),
    (
        "branch-order",
        "if a is None or b in c:\n    # Why.\n    one()  # How.\nelse:\n    two()",
        "if a is not None and b not in c:\n    two()\nelse:\n    # Why.\n    one()  # How.",
    ),
    ("exit-order", "if a == 0:\n    return b\nraise c", "if a != 0:\n    raise c\nreturn b"),
    ("else-after-exit", "if a:\n    return b\nraise c", "if a:\n    return b\nelse:\n    raise c"),
    (
        "elif-after-exit",
        "if a:\n    return 1\nif b:\n    return 2\none()",
        "if a:\n    return 1\nelif b:\n    return 2\none()",
    ),
    ("conditional-order", "one(b if a else c)", "one(c if not a else b)"),
    ("conditional-return", "return b if a else c", "if a:\n    return b\nreturn c"),
    ("conditional-assignment", "x = b if a else c", "if a:\n    x = b\nelse:\n    x = c"),
    ("overridden-default", "x = b.y if a else None", "x = None\nif a:\n    x = b.y"),
    ("overridden-default", "n = len(b) if a else 0", "n = 0\nif a:\n    n = len(b)"),
    ("default-value", "if a is None:\n    a = []", "a = [] if a is None else a"),
    ("or-default", "if not a:\n    a = {}", "a = a or {}"),
    (
        "guard-clause",
        "for x in a:\n    if x.y:\n        one(x)",
        "for x in a:\n    if not x.y:\n        continue\n    one(x)",
    ),
    ("guard-clause", "if a:\n    one()", "if not a:\n    return\none()"),
    (
        "split-guard",
        "if a or b.y:\n    return\none()",
        "if a:\n    return\nif b.y:\n    return\none()",
    ),
    (
        "message-variable",
        'raise ValueError("this will not do at all") from a',
        'msg = "this will not do at all"\nraise ValueError(msg) from a',
    ),
    ("walrus", "x = one()\nif x is None:\n    two(x)", "if (x := one()) is None:\n    two(x)"),
    (
        "try-else",
        "try:\n    x = one()\nexcept E:\n    return\ntwo(x)",
        "try:\n    x = one()\nexcept E:\n    return\nelse:\n    two(x)",
    ),
    ("statement-order", "x = 0\ny = one()", "y = one()\nx = 0"),
    ("paired-assignment", "x = 0\ny = 1", "x, y = 0, 1"),
    ("de-morgan", "while not a and not b:\n    one()", "while not (a or b):\n    one()"),
    ("operand-order", "one(a is None or b is True)", "one(b is True or a is None)"),
    ("member-brackets", "one(a not in (1, 2))", "one(a not in [1, 2])"),
    ("member-order", 'one(a in ("x", "yz"))', 'one(a in ("yz", "x"))'),
    ("member-order", "one(isinstance(a, (int, str)))", "one(isinstance(a, (str, int)))"),
    ("length-bound", "one(len(a) > 1)", "one(len(a) >= 2)"),
    ("length-bound", "one(len(a) < 3)", "one(len(a) <= 2)"),
    ("join-argument", '"-".join(str(x) for x in a())', '"-".join([str(x) for x in a()])'),
    (
        "branch-order",
        "if a == B.RED:\n    b()\nelse:\n    c()",
        "if a != B.RED:\n    c()\nelse:\n    b()",
    ),
    (
        "message-variable",
        'raise Failure("this will not do at all", a, b=c)',
        'msg = "this will not do at all"\nraise Failure(msg, a, b=c)',
    ),
    ("keyword-order", "sorted(a, key=b, reverse=True)", "sorted(a, reverse=True, key=b)"),
]
NEAR_MISSES = [
    ("branch-order", "if a < b:\n    one()\nelse:\n    two()"),
    ("branch-order", "if a == b:\n    one()\nelse:\n    two()"),
    ("branch-order", "if 0 < len(a) < 9:\n    one()\nelse:\n    two()"),
    ("branch-order", "if TYPE_CHECKING:\n    one()\nelse:\n    two()"),
    ("branch-order", "if a:  # Only then.\n    one()\nelse:\n    two()"),
    ("branch-order", "if a:\n    one()\nelse:\n    # Otherwise, this.\n    two()"),
    ("else-after-exit", "if a:\n    return b\nreturn '''x\n    y'''"),
    ("conditional-return", "if a:\n    return b  # noqa\nreturn c"),
    ("conditional-return", "if a:\n    return b, c\nreturn c"),
    ("conditional-assignment", "c[one()] = b if a else c"),
    ("overridden-default", "try:\n    x = one() if a else None\nfinally:\n    two(x)"),
    ("overridden-default", "a = one() if b else None"),
    ("default-value", "global x\nif x is None:\n    x = []"),
    ("guard-clause", "for x in a:\n    if x:\n        one()\n    two()"),
    ("message-variable", 'x = "this will not do at all"\none(x)\nraise ValueError(x)'),
    ("try-else", "try:\n    one()\nexcept E:\n    pass\ntwo()"),
    ("try-else", "try:\n    one()\nexcept E:\n    return\nfinally:\n    c()\ntwo()"),
    ("statement-order", "x = one()\ny = two()"),
    ("statement-order", "x = 0\ny = one(x)"),
    ("statement-order", "x = 0\ny = f'{x}'"),
    ("statement-order", "with a:\n    x = 0\n    y = one()"),
    ("paired-assignment", "x = 0\ny = x"),
    ("operand-order", "one(a is None or a.y is None)"),
    ("member-order", "one(a in (one(), two()))"),
    ("walrus", "if a:\n    x = one()\n    if x:\n        two(x)"),
    ("or-default", "if b:\n    a = a or {}"),
    ("length-bound", "one(a > 1, len(a) > 1.5, len(a) > 0, len(a) > 80, 0 < len(a) < 2)"),
    ("join-argument", '"-".join([next(x) for x in a])'),
    ("join-argument", "a.join(x for x in b)"),
    ("member-brackets", "one(in_ == (1, 2), a.in_([1, 2]))"),
    ("length-bound", "one(_len(a) > 1, Len(a) > 1)"),
    ("keyword-order", "Max(a, x=1, y=2)"),
    ("overridden-default", "x = None\nif a:\n    x = f'{x}'"),
    ("keyword-order", "dict(x=1, y=2)"),
    # These would not compile.
    ("conditional-order", "with one() if a else two() as x:\n    b(x)"),
    ("message-variable", 'raise E("this will not do at all %s" % x for x in a)'),
    ("conditional-return", "if a: \\\n    return b if c else a"),
    ("branch-order", "if a:\n    global x\n    x = 1\nelse:\n    x = 2"),
    # These would behave differently.
    ("member-order", 'one(a.startswith(["usr", "lib"]))'),
    ("statement-order", 'limit = 10\ny = a.query("price > @limit")'),
    # A comment would be lost, or be about something else.
    ("walrus", "x = (  # Why.\n    one()\n)\nif x:\n    two(x)"),
    ("walrus", "if (  # Why.\n    x := one()\n):\n    two(x)"),
    ("walrus", "if (x := one()) is None:  # type: ignore\n    two(x)"),
    ("statement-order", "# In seconds.\nx = 30\ny = one()"),
    ("exit-order", "# Nothing to do.\nif not a:\n    return b\nreturn one(a)"),
    ("branch-order", "# When it is cached.\nif a:\n    one()\nelse:\n    two()"),
    ("conditional-order", "one(\n    b\n    if a\n    else c  # The default.\n)"),
    ("operand-order", "one(\n    a is None\n    or b is None  # No limit.\n)"),
    ("conditional-return", "# pylint: disable-next=no-member\nreturn b.x if a else c"),
    ("else-after-exit", "if a.x: return b  # type: ignore\nreturn c"),
    # The main path stays outside a guard.
    ("else-after-exit", "if a:\n    raise b\nreturn c"),
    # ruff or mypy would complain.
    ("message-variable", 'raise cast("asyncio.exceptions.CancelledError", a)'),
    ("branch-order", "for y in a:\n    if y == 0:\n        x = b\n    else:\n        one(x)"),
    ("exit-order", "if a:\n    return\nraise b"),
    ("else-after-exit", "if a:\n    raise b\nelse:\n    one()\n    return"),
    ("try-else", "try:\n    one()\nexcept E:\n    raise b\nelse:\n    return"),
    ("elif-after-exit", "if a:\n    return 1\nelif b:\n    raise c\nelse:\n    pass"),
    ("elif-after-exit", "if a:\n    return 1\nelif not isinstance(b, int):\n    raise c"),
    ("else-after-exit", "if isinstance(a, str):\n    return b\nraise ValueError(a)"),
    ("split-guard", "if a:\n    if b:\n        return\n    if c:\n        return\none()"),
    ("split-guard", "if a.endswith(b):\n    return\nif a.endswith(c):\n    return\none()"),
    ("de-morgan", "while not isinstance(a, A) and not isinstance(a, B):\n    one()"),
    ("guard-clause", "if b not in a or not a[b]:\n    return\none()"),
    ("conditional-return", 'if sys.platform == "win32":\n    return os.startfile\nreturn b'),
]
TYPED_NEAR_MISSES = [
    ("member-brackets", "for x in (a, b):\n    x.close()"),
    ("overridden-default", "x = (1, 2) if a else ()"),
    ("overridden-default", "x = -1.5 if a else -1"),
    ("conditional-assignment", 'x = "r" if a else b"w"'),
    ("conditional-assignment", "x = None\none()\nx = A() if a else B()"),
    ("branch-order", "x = None\nif a:\n    x = Base()\nelse:\n    x = Derived()"),
    ("branch-order", "x = []\nif a:\n    x.append(b)\nelse:\n    x.append(c)"),
    ("branch-order", "one(x=1)\nif a:\n    x: int | None = 1\nelse:\n    x = None"),
    ("branch-order", "if a:\n    from json import loads\nelse:\n    loads = one()"),
]
TIGHT = [
    ("conditional-order", 'return"x"if[a][0]else b', 'return b if not [a][0]else "x"'),
    ("de-morgan", "if(not a)and(not b):one()", "if not (a or b):one()"),
    ("operand-order", "if(a is None)or b is None:one()", "if b is None or (a is None):one()"),
    (
        "split-guard",
        "if a or(yield):return\nb()",
        "if a:\n    return\nif (yield):\n    return\nb()",
    ),
]


def function(body, returns=""):
    return f"def f(a, b, c){returns}:\n{textwrap.indent(body, '    ')}\n".encode()


def sites(source, rule):
    return [s for r in Python().read(source)[1] for s in r.sites if s.rule == rule]


@pytest.mark.parametrize(("rule", "first", "second"), PAIRS)
@pytest.mark.parametrize("indent", [b"    ", b"\t"])
def test_variants_flip_into_each_other(rule, first, second, indent):
    first, second = (function(body).replace(b"    ", indent) for body in (first, second))
    (one,), (other,) = sites(first, rule), sites(second, rule)
    assert one.context == other.context
    assert {one.variant, other.variant} == {0, 1}
    assert apply_edits(first, markable_for("x.py").flip(one, Style())) == second
    assert apply_edits(second, markable_for("x.py").flip(other, Style())) == first


@pytest.mark.parametrize(("rule", "body"), NEAR_MISSES)
def test_near_misses_stay(rule, body):
    source = function(body)
    compile(source, "", "exec")
    for site in sites(source, rule):
        with pytest.raises(Unsafe):
            markable_for("x.py").flip(site, Style())


@pytest.mark.parametrize(("rule", "body"), TYPED_NEAR_MISSES)
def test_inferred_types_stay(rule, body):
    (untyped,), (typed,) = sites(function(body), rule), sites(function(body, " -> None"), rule)
    assert markable_for("x.py").flip(untyped, Style())
    with pytest.raises(Unsafe):
        markable_for("x.py").flip(typed, Style())


@pytest.mark.parametrize(("rule", "before", "after"), TIGHT)
def test_words_do_not_run_together(rule, before, after):
    (site,) = sites(source := function(before), rule)
    assert apply_edits(source, markable_for("x.py").flip(site, Style())) == function(after)


def test_every_rule_has_an_example():
    assert {rule for rule, _, _ in PAIRS} == {rule.name for rule in RULES}
