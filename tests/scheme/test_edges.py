"""On both sides of each threshold and list, scheme 1 does what the first release did."""

import ast
from pathlib import Path

import pytest

import codemark.scheme
from tests.scheme.edges import literals
from tests.scheme.edges.observe import expected, observers
from tests.scheme.edges.sweeps import expand

PACKAGE = Path(codemark.scheme.__file__).parent
SAMPLE = """
LIMIT = 40
WORDS = "a b".split()

def f(x):
    return x in (LIMIT, len) or x[-1] == f"{x}s"
"""


def test_every_sweep_is_pinned():
    assert observers().keys() == expected().keys()


@pytest.mark.parametrize("name", expected())
def test_behaviour(name):
    assert observers()[name]() == expected()[name]


def test_the_literals_of_every_module_are_unchanged():
    found = {}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        name = ".".join(("codemark.scheme", *parts)).removesuffix(".__init__")
        found[name] = literals.fingerprint(ast.parse(path.read_bytes()))
    assert found == literals.stored()


@pytest.mark.parametrize(
    ("old", "new", "is_seen"),
    [
        ("40", "41", True),
        ("40", "40.0", True),
        ("a b", "a", True),
        ("LIMIT, len", "LIMIT,", True),
        ("-1", "1", True),
        ("}s", "}", True),
        ("40", "0x28  # A comment.\n'A docstring.'", False),
        ('"a b"', "'''\n a\n b'''", False),
        ("(x):", "(\n x: tuple[int, int],\n) -> None:\n    'A docstring.'", False),
        ("LIMIT", "MOST", False),
    ],
)
def test_the_backstop_sees_literals_and_nothing_else(old, new, is_seen):
    before, after = (literals.fingerprint(ast.parse(t)) for t in (SAMPLE, SAMPLE.replace(old, new)))
    assert (before != after) == is_seen


def test_the_notation():
    assert list(expand("‹a¦b›‹x×0..1›⏎‹a¦b›", {})) == ["a\na", "ax\na", "b\nb", "bx\nb"]
    assert list(expand("‹L›‹L′›", {"L": ["1", "2"]})) == ["11", "12", "21", "22"]
