"""Each case is an edit that `hazard` rules out, and that is made in the same code without it."""

from pathlib import Path

import pytest

from codemark.languages import markable_for

EQUAL = "def f(a):\n    g(1 if a == ZERO else 2)\n"
EQ = "    def __eq__(self, b): return True\n"
JOIN = "def f(a, b):\n    g(''.join([a[x] for x in b]))\n"
KINDS = "def f(a):\n    g(isinstance(a, (int, Wide)))\n"
LOCAL = "def f(a):\n    res = g(a)\n    h(res, {})\n"
RESULT = "def f(a):\n    try:\n        g()\n    except E:\n        {}\n    {}\n"
DEL = "class A:\n    def __del__(self): pass\n"

# What is edited, in what code, and the other file that makes it unsafe.
ELSEWHERE = [
    ("conditional-order", EQUAL, "@dataclass(order=True)\nclass A(dict):\n    x: int\n"),
    ("conditional-order", EQUAL, "class A(types.SimpleNamespace):\n" + EQ),
    ("conditional-order", EQUAL, "class M:\n" + EQ + "class A(M, str): pass\n"),
    ("conditional-order", EQUAL, "class B(list): pass\nclass A(B):\n" + EQ),
    ("conditional-order", EQUAL, "A.__eq__ = same\n"),
    ("conditional-order", EQUAL, "A = type('A', (str,), {'__eq__': same})\n"),
    (
        "conditional-order",
        EQUAL,
        "class A:\n    def __eq__(self, other):\n        return NotImplemented\n"
        "    def __ne__(self, other):\n        return not self.__eq__(other)\n",
    ),
    ("join-argument", JOIN, "class A:\n    def __getitem__(self, k):\n        return next(k)\n"),
    ("join-argument", JOIN, "ids = defaultdict(source.__next__)\n"),
    (
        "join-argument",
        JOIN,
        "def pull(k):\n    return next(k)\nclass A:\n    @property\n    def b(s): return pull(s)\n",
    ),
    ("member-order", KINDS, "try:\n    import x\nexcept E:\n    Long = Wide = None\n"),
    ("member-order", KINDS, "class Wide(typing.Protocol): pass\n"),
    ("member-order", KINDS, "Long = list[int]\nfrom b import Long as Wide\n"),
    ("length-bound", "def f(a):\n    g(len(a) > 1)\n", "builtins.len = guess\n"),
    ("new-variable", "def f(a):\n    return failure_of(a)\n", DEL),
    ("statement-order", "def f(a):\n    x = None\n    y = g(a)\n    x = h(y)\n", DEL),
    ("res", "def f(a):\n    res = g(a)\n    b = g(a)\n    g(lambda: res + b)\n", DEL),
    (
        "branch-order",
        "def f(a):\n    if a:\n        x = g()\n        y = g()\n    else:\n        y = h()\n",
        "def rows(a):\n    try:\n        yield a\n    finally:\n        a.close()\n",
    ),
    ("res", LOCAL.format("a.query(BY_PRICE)"), "import pandas\n"),
    ("res", LOCAL.format("a.sql('summarize res')"), "import duckdb\n"),
    ("res", LOCAL.format("run('res + 1')"), "from numexpr import evaluate as run\n"),
    ("res", LOCAL.format("top(a)"), "import pandas\ndef top(a): a.query('x > @res', level=1)\n"),
    ("res", LOCAL.format("show()"), "def show(): print(inspect.stack()[1].code_context)\n"),
    ("res", LOCAL.format("show()"), "def show(): print(traceback.extract_stack()[-2].line)\n"),
    ("join-argument", JOIN, "import numba\nfrom a import f\nquick = numba.njit(cache=True)(f)\n"),
    (
        "join-argument",
        "from b import quick\n@quick\n" + JOIN,
        "from numba import njit as jitted\ndef quick(function): return jitted(function)\n",
    ),
    (
        "res",
        "class Net:\n    def forward(self, a):\n        res = g(a)\n        h(res)\n",
        "import torch\nscripted = torch.jit.script(build())\n",
    ),
    (
        "res",
        "class Bag:\n    def add(self, a):\n        res = g(a)\n        h(res)\n",
        "from numba.experimental import jitclass\nfrom a import Bag\nQuick = jitclass(Bag)\n",
    ),
    ("join-argument", JOIN, "import torch\nfrom a import f\n@torch.jit.script\ndef k(): f()\n"),
]
HARMLESS = (
    "@dataclass\nclass A(Generic[T, U], metaclass=M):\n    x: int\nclass B(A):\n" + EQ + "\n"
    "class C(dict): pass\ndef first(a):\n    return next(a)\n"
)

# What is edited, in what code, and the replacement in that code that makes it unsafe.
WITHIN = [
    ("res", LOCAL.format("f'{res}'"), "f'", "t'"),
    ("res", LOCAL.format("'SELECT 1 FROM a x, b'"), ", b", ", res y"),
    ("res", "def f(a):\n    res = g(a)\n    def k(b: int): h(res)\n", "int", "res"),
    ("res", LOCAL.format("ic(res)"), "def", "from icecream import ic\ndef"),
    ("res", LOCAL.format("open(a)"), "open(a)", "open(__file__)"),
    ("new-variable", "def f(a):\n    return list(sys.path)\n", "path", "exc_info()"),
    ("new-variable", RESULT.format("k()", "return why(a, 1)"), "k()\n    ", "k()\n        "),
    ("operand-order", "def f(a, b):\n    try: g()\n    except E as c: pass\n"
     "    g(a is None or b is None)\n", "as c", "as b"),
    ("message-variable", "async def f(a):\n    raise a.E(f'this will not ever work at all {a}')\n",
     "{a}", "{await a}"),
    ("guard-clause", "def f(a):\n    if a:\n        k = 1\n        g(k)\n", "k = 1", "def k(): 1"),
]  # fmt: skip


@pytest.mark.parametrize(("what", "source", "hazard"), ELSEWHERE)
def test_another_file_makes_an_edit_unsafe(every_edit, what, source, hazard):
    assert what in dict(every_edit("a.py", source, {"b.py": HARMLESS}))
    assert what not in dict(every_edit("a.py", source, {"b.py": hazard}))


@pytest.mark.parametrize(("what", "source", "old", "new"), WITHIN)
def test_a_detail_makes_an_edit_unsafe(every_edit, what, source, old, new):
    assert what in dict(every_edit("a.py", source))
    assert what not in dict(every_edit("a.py", source.replace(old, new)))


def test_a_library_that_reads_names_costs_no_other_function(every_edit):
    other = "import numba, pandas\n@numba.njit\ndef k(a): return a\n"
    assert "res" in dict(every_edit("a.py", LOCAL.format("a.query(User.name)"), {"b.py": other}))


@pytest.mark.parametrize(
    "new",
    [
        "class Box[T = int]:\n    pass",
        "type Row[\n    K = str, *Ts = *tuple[int], **P = [int]\n] = tuple[K, K]",
        "def k[T: (int, str) = str](a: T): pass",
        "try:\n    g()\nexcept A, B:\n    pass",
        "try:\n    g()\nexcept* A, B, C:\n    pass",
        "x = t'plain', rt'{x!r:>{y}}'",
    ],
)
def test_newer_syntax_costs_no_other_unit(every_edit, new):
    marking, source = markable_for("a.py"), f"{new}\n\n{LOCAL.format(1)}"
    assert marking.syntax_error(source.encode(), Path("a.py")) is None
    assert marking.syntax_error(source.encode() + b"x = = 1\n", Path("a.py"))
    edited = dict(every_edit("a.py", source))["res"]
    assert marking.interface(edited.encode(), False) == marking.interface(source.encode(), False)
