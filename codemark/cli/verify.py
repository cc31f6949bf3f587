"""`codemark verify`."""

from __future__ import annotations

import argparse

from codemark import api
from codemark.cli.terminal import counted, inert, p_value, print_json
from codemark.errors import CodemarkError
from codemark.keys import read_key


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
