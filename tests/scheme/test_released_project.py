"""A project that the first release marked still opens, and gives the very same evidence."""

import json
import os
from pathlib import Path

import pytest

from tests.scheme.pins.observe import HERE, archive

EXPECTED = json.loads((HERE / "project.json").read_text("utf-8"))


@pytest.fixture
def run(project, cli):
    """The command in the stored project, with the key where `init` left it."""
    home = Path(os.environ["XDG_CONFIG_HOME"])
    for name, content in archive("project").items():
        top, _, rest = name.partition("/")
        project({home / rest if top == "configuration" else f"../{name}": content})

    def command(*arguments):
        done = cli(*arguments, "--json", env={"CODEMARK_KEY": None})
        assert done.stdout, done.stderr
        return done.returncode, json.loads(done.stdout)

    return command


def released_part(found, expected):
    """`found`, without the fields that have been added since."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {name: released_part(found[name], expected[name]) for name in expected}
    if isinstance(expected, list) and len(found) == len(expected):
        return list(map(released_part, found, expected))
    return found


@pytest.mark.parametrize("target", EXPECTED)
def test_verifying_gives_the_same_result(run, target):
    expected = EXPECTED[target]
    code, found = run("verify", target)
    assert released_part(found, expected) == expected
    assert code == (0 if expected["verdict"] == "marked" else 1)


def test_the_record_covers_every_unit(run):
    code, result = run("mark", "src", "--check")
    assert code == 0
    assert {Path(file["path"]).suffix for file in result["files"]} == {".py", ".js", ".ts"}
    assert not any(file["units_unmarked"] for file in result["files"])
