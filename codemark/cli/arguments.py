"""The commands and their flags."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import NoReturn

from codemark import __version__
from codemark.errors import CodemarkError


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**{"allow_abbrev": False, **options})  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        without_keys = re.sub(r"\b[0-9a-fA-F]{64}\b", "…", message)
        raise CodemarkError(f"{without_keys}; see `{self.prog} --help`")


def _probability(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a probability between 0 and 1, like 1e-6")


def _init(parser: Parser) -> None:
    pass


def _mark(parser: Parser) -> None:
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="files and folders of one project")
    add("--model", metavar="M", help="a Hugging Face name, a folder, a GGUF file, or builtin")
    add("--device", help="cpu, cuda or mps (default: the best there is)")
    add("--mode", choices=("guided", "rewrite"), help="default: guided")
    add("--strength", type=float, metavar="K", help="the perturbation's size (default: 4)")
    add("--family", choices=("fourier", "square"), help="the perturbation's shape")
    add("--tag", metavar="T", help="a recipient or release that this copy can be traced to")
    tests = parser.add_mutually_exclusive_group().add_argument
    tests("--test-command", metavar="CMD", help="run at the root of a scratch copy")
    tests("--no-tests", action="store_true", help="rely on static checks alone")
    add("--test-timeout", type=float, metavar="SECONDS", help="for one run of the tests")
    add("--format-command", metavar="CMD", help="run on the changed files before the tests")
    add("--exclude", action="append", default=[], metavar="GLOB", help="leave these files out")
    add("--disable", action="append", default=[], metavar="RULE", help="never apply this rule")
    add("--rename-parameters", action="store_true", default=None, help="see docs/marking.md")
    add("--force", action="store_true", help="also mark units that are in the record")
    add("--output", type=Path, metavar="DIR", help="write a marked copy, and change nothing here")
    add("--check", action="store_true", help="write nothing; exit 1 if any code is unmarked")
    add("--diff", action="store_true", help="write nothing; print the changes")
    add("--key-file", type=Path, metavar="FILE", help="read the key from this file")
    add("--json", action="store_true", help="print the result as JSON")


def _verify(parser: Parser) -> None:
    add = parser.add_argument
    add("targets", nargs="*", metavar="TARGET", help="files and folders")
    add("--alpha", type=_probability, default=1e-6, metavar="P", help="default: 1e-6")
    add("--key-file", type=Path, metavar="FILE", help="read the key from this file")
    add("--json", action="store_true", help="print the result as JSON")


_COMMANDS = {
    "init": (_init, "make a key, and record its fingerprint in the project"),
    "mark": (_mark, "watermark source code"),
    "verify": (_verify, "look for the mark in code found elsewhere"),
}


def parse(argv: list[str]) -> argparse.Namespace:
    parser = Parser(prog="codemark", description="Watermark source code, and recognise copies.")
    parser.add_argument("--version", action="version", version=f"codemark {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (add_arguments, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        add_arguments(command)
        if argv[:1] == [name]:
            return command.parse_intermixed_args(argv[1:], argparse.Namespace(command=name))
    return parser.parse_args(argv)
