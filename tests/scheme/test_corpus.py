"""Real code has the carriers that the first release found in it, column for column."""

import json
from pathlib import PurePath

import pytest

from tests.scheme.pins.observe import HERE, columns, corpus

EXPECTED = json.loads((HERE / "corpus.json").read_text("utf-8"))


def test_every_file_is_pinned():
    assert corpus().keys() == EXPECTED.keys()


@pytest.mark.parametrize("name", EXPECTED)
def test_carriers(name):
    assert columns(corpus()[name], PurePath(name).suffix) == EXPECTED[name]
