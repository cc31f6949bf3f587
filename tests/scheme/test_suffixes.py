"""Suffixes and passages may be added, but what the first release read is read as it was."""

import pytest

from tests.scheme.edges.suffixes import carriers, expected, files

FILES, EXPECTED = files(), expected()


def test_every_file_is_pinned():
    assert FILES.keys() == EXPECTED.keys()


@pytest.mark.parametrize("name", EXPECTED)
def test_carriers(name):
    assert carriers(*FILES[name]) == EXPECTED[name]


def test_the_texts_tell_the_readers_apart():
    suffixes = ".py .js .ts .tsx .go .rb .lua .adoc".split()
    assert len({EXPECTED[suffix] for suffix in suffixes}) == len(suffixes)
