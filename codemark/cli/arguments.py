"""The list of commands."""

from __future__ import annotations

import argparse
import importlib
import re
from pathlib import Path
from typing import NoReturn

from codemark.base.errors import CodemarkError
from codemark.base.version import __version__


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**{"allow_abbrev": False, **options})  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        without_keys = re.sub(r"\b[0-9a-fA-F]{64}\b", "…", message)
        raise CodemarkError(f"{without_keys}; see `{self.prog} --help`")


def probability(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a probability between 0 and 1, like 1e-6")


def count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def add_trust(parser: argparse.ArgumentParser) -> None:
    meaning = "check timestamps against this root certificate; repeatable"
    parser.add_argument(
        "--trust", action="append", default=[], type=Path, metavar="FILE", help=meaning
    )


# Each is a module of this package, with `add_arguments` and `run`.
_COMMANDS = {
    "init": "make a key, and record its fingerprint in the project",
    "mark": "watermark source code",
    "pick": "apply fixes from an unmarked branch to this marked one",
    "register": "let copies of code be located, without changing it",
    "stamp": "timestamp the key's fingerprint, the ledger and the registry",
    "status": "show which files are marked, and what has changed since",
    "verify": "look for the mark in code found elsewhere",
    "audit-model": "ask whether a model was trained on your marked code",
}


def dispatch(argv: list[str]) -> int:
    """Run the command, importing no other."""
    parser = Parser(prog="codemark", description="Watermark source code, and recognise copies.")
    parser.add_argument("--version", action="version", version=f"codemark {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if argv[:1] == [name]:
            module = importlib.import_module(f"codemark.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            return int(module.run(command.parse_intermixed_args(argv[1:])))
    parser.parse_args(argv)
    parser.error("the command must come first")
