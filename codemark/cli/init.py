"""`codemark init`."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from codemark.base.phrases import inert
from codemark.project.config import find_root
from codemark.project.git.registration import CONFIG_NAME, register
from codemark.project.git.repository import top_of
from codemark.project.initialising import Setup, initialise, rotate
from codemark.project.keys import KEY_VARIABLE, key_path

_ADVICE = """
Back the key up: without it, marked code proves nothing.
Commit {config}, and run `codemark stamp` today and after each release. Its independent
timestamp shows others that your key and your registry are older than any copy you find."""
_HOOKS_ADDED = f"""
Added the hooks to {CONFIG_NAME}. They act on release branches, and are skipped for
anyone who has not installed codemark. Switch them on with
  pre-commit install -t pre-commit -t pre-merge-commit -t pre-push"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--no-hooks", action="store_true", help=f"leave {CONFIG_NAME} alone")
    add("--rotate", action="store_true", help="make a new key; the old one still verifies")


def _print_setup(setup: Setup) -> None:
    adopted = setup.key_location == f"${KEY_VARIABLE}"
    news = f"Adopted the key in {KEY_VARIABLE}." if adopted else "Made a new key."
    print(news if setup.is_new else "This project has its key already.")
    print(f"  key          {inert(setup.key_location)}")
    print(f"  fingerprint  {setup.fingerprint}")
    print(f"  settings     {inert(setup.config)}")
    if setup.retired:
        old = key_path(setup.retired)
        state = "Keep the old key at" if old.exists() else "Put the old key back at"
        print(f"\n{state} {inert(old)}: earlier releases verify only with it.")
        if os.environ.get(KEY_VARIABLE) and not adopted:
            print(f"{KEY_VARIABLE} still holds the old key; change it or unset it.")
    if setup.is_new:
        print(_ADVICE.format(config=setup.config.name))


def run(arguments: argparse.Namespace) -> int:
    root = find_root(Path.cwd())
    _print_setup(rotate(root) if arguments.rotate else initialise(root))
    top = None if arguments.no_hooks or arguments.rotate else top_of(root)
    if top and register(top, root):
        print(_HOOKS_ADDED)
    return 0
