"""`codemark init`."""

from __future__ import annotations

import argparse
from pathlib import Path

from codemark.cli.terminal import inert
from codemark.config import find_root
from codemark.initialising import initialise

_ADVICE = """
Back the key up: without it, marked code proves nothing.
Commit {config}, and have someone else timestamp the fingerprint today, for example with
OpenTimestamps or an RFC 3161 authority. That shows the key is older than any copy you find."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> int:
    setup = initialise(find_root(Path.cwd()))
    print("Made a new key." if setup.is_new else "This project has its key already.")
    print(f"  key          {inert(setup.key_location)}")
    print(f"  fingerprint  {setup.fingerprint}")
    print(f"  settings     {inert(setup.config)}")
    if setup.is_new:
        print(_ADVICE.format(config=setup.config.name))
    return 0
