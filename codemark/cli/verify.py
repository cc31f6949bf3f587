"""`codemark verify`."""

from __future__ import annotations

import argparse
from pathlib import Path

from codemark import api
from codemark.cli.terminal import counted, inert, p_value, print_json
from codemark.errors import CodemarkError
from codemark.keys import read_key


def _probability(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a probability between 0 and 1, like 1e-6")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("targets", nargs="*", metavar="TARGET", help="files and folders")
    add("--alpha", type=_probability, default=1e-6, metavar="P", help="default: 1e-6")
    add("--key-file", type=Path, metavar="FILE", help="read the key from this file")
    add("--json", action="store_true", help="print the result as JSON")


def run(arguments: argparse.Namespace) -> int:
    if not arguments.targets:
        raise CodemarkError("nothing to verify; name a file or a folder")
    key = read_key(arguments.key_file) if arguments.key_file else None
    result = api.verify(arguments.targets, key=key, alpha=arguments.alpha)
    if arguments.json:
        print_json(result)
    else:
        for file in result.files:
            if file.verdict == "marked":
                print(f"  {inert(file.path)}  p = {p_value(file.log10_p)}")
        files = counted(len(result.files), "file")
        print(f"{result.verdict}: p = {p_value(result.log10_p)} over {files}")
    return int(result.verdict != "marked")
