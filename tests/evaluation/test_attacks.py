import ast
import bisect
import textwrap
from pathlib import Path
from random import Random

import pytest

from evaluation import attacks
from evaluation.renaming import renamed
from evaluation.statements import statements

PROGRAM = '''
limit = 3

def scopes(items, step=limit):
    """A docstring."""
    total = 0  # A comment.
    label = "# no comment"
    def add(amount, total_before=total):
        nonlocal total
        total += amount + total_before
    class Box:
        label = "box"
        def shown(self):
            return label
    for item in items:
        add(item * step)
    squares = [limit * limit for limit in range(limit) if (last := limit)]
    try:
        import os.path
        raise ValueError(os.path.sep)
    except ValueError as error:
        message = f"{error}"
    match items:
        case [head, *tail]:
            return total, Box.label, Box().shown(), squares, last, message, head, tail, limit

def other():
    global limit
    limit = 4
    if limit > 9:
        return 0
    else:
        return (lambda value: value + limit)(1)

result = scopes([1, 2]), other(), limit
'''
HUNDRED = "def f():\n" + "".join(f"    if c{n}:\n        step{n}()\n" for n in range(50))


def attacked(name, source):
    return attacks.PYTHON[name]({"module.py": source}, Random(0))["module.py"]


def result_of(source):
    exec(source, namespace := {})
    return namespace["result"]


def names_in(source):
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}


@pytest.mark.parametrize("percent", [5, 10, 20])
@pytest.mark.parametrize(
    ("edit", "loses", "gains"), [("delete", 1, 0), ("insert", 0, 1), ("replace", 1, 1)]
)
def test_edits_touch_the_stated_share_of_statements(edit, loses, gains, percent):
    source = attacked(f"{edit}-{percent}", HUNDRED)
    assert len(names_in(HUNDRED) - names_in(source)) == loses * percent
    heads = [ast.unparse(node).partition("\n")[0] for node in statements(ast.parse(source))]
    new = [head for head in heads if head not in HUNDRED and head != "pass"]
    assert 0.8 * gains * percent <= len(new) <= 3 * gains * percent


@pytest.mark.parametrize(
    "name",
    "black ruff-format ruff-fix-all no-comments rename-half rename-all rename-all-numbered "
    "dead-code reorder minify".split(),
)
def test_attacks_that_should_keep_behaviour_do(name):
    if name == "minify":
        pytest.importorskip("python_minifier")
    source = attacked(name, PROGRAM)
    assert source != PROGRAM
    assert result_of(source) == result_of(PROGRAM)


def test_ruff_fix_applies_its_fixes():
    assert "import os" not in attacked("ruff-fix", "import os\n\nprint(1)\n")


@pytest.mark.parametrize("name", ["rename-all", "rename-all-numbered"])
def test_every_local_is_renamed_and_nothing_else(name):
    def variables(source):
        exec(source, namespace := {})
        code = namespace["scopes"].__code__
        return {*code.co_varnames, *code.co_cellvars}

    kept = variables(PROGRAM) & variables(attacked(name, PROGRAM))
    assert kept == {"items", "step", "add", "Box", "os"}


def test_about_half_of_the_locals_are_renamed():
    source = "def f():\n" + "".join(f"    old{n} = 0\n" for n in range(400))
    assert 160 < len(names_in(source) & names_in(renamed(source, Random(0), 0.5))) < 240


def test_comments_go_and_strings_stay():
    source = attacked("no-comments", PROGRAM)
    assert "A comment" not in source
    assert ast.dump(ast.parse(source)) == ast.dump(ast.parse(PROGRAM))


def test_dead_code_comes_before_a_fifth_of_the_statements():
    assert attacked("dead-code", HUNDRED).count("if False:") == 20


@pytest.mark.parametrize("module", [bisect, textwrap])
def test_reordering_moves_lines_and_loses_none(module):
    source = ast.unparse(ast.parse(Path(module.__file__).read_text("utf-8")))
    moved = attacked("reorder", source)
    assert moved != source
    assert sorted(filter(None, moved.split("\n"))) == sorted(filter(None, source.split("\n")))
