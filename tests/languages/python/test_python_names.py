import textwrap

import pytest

from codemark.guided.alignment import realigned
from codemark.languages.edits import Edit, Style
from codemark.languages.naming.candidates import candidates
from codemark.languages.python.marking import PythonMarking
from codemark.scheme.python.reader import Python

PYTHON = Python()


def variables(body, signature="def f(a, lines):", **style):
    text = f"{signature}\n{textwrap.indent(body, '    ')}\n".encode()
    found = PythonMarking(PYTHON, ".py").variables(
        text, Style(reserved=frozenset({"list", "sum"}), **style)
    )
    return {variable.name: variable for variable in found}


@pytest.mark.parametrize(
    ("body", "name", "offered", "never"),
    [
        ("for idx, x in enumerate(lines): g(idx, x)", "idx", {"index", "line_index"}, set()),
        ("for x in lines: g(x)", "x", {"line"}, {"lines"}),
        ("n = len(lines)\ng(n)", "n", {"line_count", "num_lines"}, set()),
        ("try: g()\nexcept OSError as e: g(e)", "e", {"error", "exc"}, set()),
        ("rv = a.get_folder()\nreturn rv", "rv", {"folder", "result"}, {"get_folder"}),
        ("res = a.get_response()\ng(res)", "res", {"response"}, {"resource"}),
        ("buf = []\nbuf.append(a)\ng(''.join(buf))", "buf", {"buffer", "parts"}, {"list"}),
        ("_tmp_dir = g()\ng(_tmp_dir)", "_tmp_dir", {"_temp_dir"}, {"temp_dir"}),
        ("errMsg = g()\ng(errMsg)", "errMsg", {"errorMessage"}, {"error_message"}),
        ("cols = g()\ng(cols)", "cols", {"columns"}, {"column"}),
        ("msg = g()\ng(msg, message)", "msg", set(), {"message"}),
        ("xs = sorted(a)\nxs.append(1)", "xs", set(), {"sorted_xs"}),
        ("min_len = g()\nmax_len = g()", "min_len", set(), {"min_length", "smallest_len"}),
        ("f = os.open(a)\ng(f)", "f", set(), {"fp", "file", "stream"}),
        ("for it in iterables: g(it)", "it", {"iterable"}, {"entry", "item"}),
        ("f, done = g()\nreturn f", "f", set(), {"result", "output"}),
        ("lineno = a.current.lineno", "lineno", {"line_number"}, {"current_lineno"}),
        ("old_max_width = a.max_width", "old_max_width", set(), {"old_largest_width"}),
        ("r = 6356900\ng(r)", "r", set(), {"result"}),
        ("r = sqrt(a)\ng(r)", "r", set(), {"result"}),
        ("b = a - g()\nc = g()\ng(b * b - 4 * a * c)", "b", set(), {"difference", "delta"}),
        ("d = a - g()\ng(d)", "d", {"difference"}, set()),
        ("extensions = g()", "extensions", set(), {"exts"}),
        ("exc_name = g()", "exc_name", set(), {"error_name", "exc_label"}),
    ],
)
def test_candidates_come_from_the_code(body, name, offered, never):
    found = set(candidates(variables(body)[name]))
    assert offered <= found
    assert not never & found


@pytest.mark.parametrize(
    ("body", "name"),
    [("for i in range(a): g(lines[i])", "i"), ("for k, v in a.items(): g(k, v)", "v")],
)
def test_conventions_stay(body, name):
    assert candidates(variables(body)[name]) == {}


@pytest.mark.parametrize(
    "body",
    [
        "res = 1\ng(f'{res=}')",
        "global res\nres = 1",
        "g([res for res in a], res)",
        "res = 1\nclass A:\n    res = 2",
        "import res\nres = 1",
        "res = 1\nmatch a:\n    case [res]: pass",
        "res = 1  # res is in cents",
        '"""Adds up into `res`."""\nres = 1',
        "res = 1\na.query('x > @res')",
        "g(lambda res: res)",
        "res = 1\ndef inner(res): pass",
        "res = 1\ng(f'{a:=res}')",
        "res = namedtuple('res', 'x y')",
        "res = g()\nduckdb.sql('select * from res')",
        "return max(a, default=lambda res: res)",
        "return reduce(g, a, lambda res: res)",
    ],
)
def test_a_name_that_something_can_see_stays(body):
    assert "res" not in variables(body)


def test_all_occurrences_and_no_others_are_found():
    body = "res = 1\ndef inner():\n    nonlocal res\n    res += a.res\ng(res=res, x=f'{a:{res}}')"
    assert len(variables(body)["res"].occurrences) == 5


def test_parameters_are_renamed_only_on_request_and_if_never_passed_by_name():
    signature = "def f(idx, msg):"
    assert not variables("g(idx, msg)", signature)
    assert set(variables("g(idx, msg)", signature, kept_parameters=frozenset({"msg"}))) == {"idx"}
    assert "el" in variables("return sorted(a, key=lambda el: el.x)")


def test_continuation_lines_follow_their_bracket():
    text = b"x = g(a,\n      h(b,\n        c))\n"
    moved = realigned(text, [Edit(0, 1, b"xyz")], PYTHON.scanner, Style())
    assert moved == b"xyz = g(a,\n        h(b,\n          c))\n"
