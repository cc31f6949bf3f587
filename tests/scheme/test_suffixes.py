"""Suffixes and passages may be added, but no carrier that the first release found is lost."""

import pytest

from tests.scheme.edges.suffixes import SUFFIXES, carrier_names, expected, holders, table_hash

HOLDERS, EXPECTED = holders(), expected()


def test_everything_is_pinned():
    assert (SUFFIXES, [*HOLDERS]) == ([*EXPECTED["suffixes"]], [*EXPECTED["holders"]])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_suffix_gives_the_same_carriers(suffix):
    assert table_hash(suffix) == EXPECTED["suffixes"][suffix]


def test_the_texts_tell_the_readers_apart():
    suffixes = ".py .js .ts .tsx .go .rb .lua .adoc".split()
    assert len({EXPECTED["suffixes"][suffix] for suffix in suffixes}) == len(suffixes)


@pytest.mark.parametrize("name", HOLDERS)
def test_code_within_another_text_keeps_its_carriers(name):
    readings = zip(EXPECTED["holders"][name], carrier_names(*HOLDERS[name]), strict=True)
    for released, found in readings:
        assert set() < set(released.split()) <= found
