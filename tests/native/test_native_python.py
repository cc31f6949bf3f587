"""The compiled reader against scheme 1's own, and its parser against tree-sitter."""

import random

import pytest

from codemark import native
from codemark.scheme.python.forms import RULES
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.python.reader import read_text
from codemark.scheme.python.syntax import parse_tree
from codemark.verifying.reading import examine
from tests.native import texts

compiled = pytest.importorskip(
    "codemark.native.python", reason="scripts/setup found no C compiler", exc_type=ImportError
)


def nodes_of(source):
    cursor, found = parse_tree(source).walk(), []
    while True:
        node = cursor.node
        place = (*node.byte_range, node.descendant_count, node.is_named, node.is_extra)
        found.append((node.type, cursor.field_name or "", *place))
        if not cursor.goto_first_child():
            while not cursor.goto_next_sibling():
                if not cursor.goto_parent():
                    return found


def columns(tokens):
    return tokens.text, tokens.starts.tolist(), tokens.descriptions.tolist()


def described(reading):
    sites = [(*site[:3], tuple(site.node.byte_range), site.share) for site in reading.sites]
    bindings = [(*one[:4], tuple(one.node.byte_range)) for one in reading.bindings]
    return reading.start, reading.end, sites, bindings


def compare(source):
    """The rules that found something, or None if the text was left to the reference."""
    assert columns(compiled.scan(source)[0]) == columns(SCANNER.scan(source)), source
    if (nodes := compiled.GRAMMAR.nodes(source)) is not None:
        assert not parse_tree(source).root_node.has_error, source
        assert nodes == nodes_of(source), source
    if (ours := compiled.read(source)) is None:
        return None
    assert list(map(described, ours[1])) == list(map(described, read_text(source)[1])), source
    return {site.rule for reading in ours[1] for site in reading.sites}


def share_read(sources):
    return sum(compare(source) is not None for source in sources) / len(sources)


def test_real_code_is_read_alike():
    assert share_read(texts.pinned()) > 0.9


def test_every_rule_has_the_same_edges():
    found = set().union(*filter(None, map(compare, texts.edges())))
    assert found == {rule.name for rule in RULES}


def test_damaged_code_is_read_alike_or_left_to_the_reference():
    chance, seeds = random.Random(1), texts.pinned()
    assert (
        0.2 < share_read([texts.mutated(chance.choice(seeds), chance) for _ in range(1200)]) < 0.8
    )


def test_ambiguous_code_is_read_alike():
    chance = random.Random(2)
    assert share_read([texts.invented(chance) for _ in range(1500)]) > 0.5


def test_any_bytes_have_the_same_tokens():
    chance, alphabet = random.Random(3), b"'''\"\"\"\\\n #rbfUxe_019.+-*/<>=!:(\v\0\xff\xc3\xa9"
    for _ in range(5000):
        compare(bytes(chance.choices(alphabet, k=chance.randrange(12))))


@pytest.mark.parametrize(
    "source",
    [
        b"x = " + b"(" * 5000 + b"1" + b")" * 5000,
        b"x = 1" + b" + 1" * 5000,
        b"[" * 500 + b"a" + b"]" * 500 + b" = 1",
        b"x = " + b"a, " * 3000,
        b"f(" + b"*a.b, " * 3000 + b")",
        b"".join(b" " * depth + b"if a:\n" for depth in range(300)) + b" " * 300 + b"pass",
        b"x = " + b'f"{' * 300 + b"1" + b'}"' * 300,
        b"def f():\n    try: pass\n",
        b"def f():\n    if a:\n    return\n",
        b"\xef\xbb\xbfresult = 1\n",
        b" ".join(b"%s '%s'" % (b"_Ab" * n, b"a1 " * n) for n in range(140)),
        b"",
    ],
    ids=lambda source: repr(source[:12]),
)
def test_extremes(source):
    compare(source)


@pytest.mark.parametrize("damage", [b"", b"\ndef (:\n"])
def test_a_worker_answers_the_same_without_the_extension(monkeypatch, damage):
    def answers():
        found = (examine(text + damage, ".py", True, imprinted=True) for text in texts.pinned()[:6])
        return [(name, rows.to_bytes(), imprint.to_bytes()) for name, rows, imprint in found]

    assert native.python_reader() is compiled.read
    with_it = answers()
    monkeypatch.setattr(native, "python_reader", lambda: None)
    assert answers() == with_it
