import json
import os
from pathlib import Path

import pytest

STORED = json.loads(Path(__file__).with_name("stored.json").read_text("utf-8"))


@pytest.fixture
def run(project, cli):
    """The command in the stored project, with the key where `init` left it."""
    project(STORED["project"])
    project({f"../copy/{name}": text for name, text in STORED["tagged copy"].items()})
    home = Path(os.environ["XDG_CONFIG_HOME"])
    project({home / name: text for name, text in STORED["user configuration"].items()})

    def command(*arguments):
        done = cli(*arguments, "--json", env={"CODEMARK_KEY": None})
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return command
