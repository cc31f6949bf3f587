"""`codemark register`."""

from __future__ import annotations

import argparse
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.phrases import counted, inert
from codemark.cli.mark import skipped_lines
from codemark.cli.terminal import TerminalProgress, print_json
from codemark.marking import registering
from codemark.marking.request import Request
from codemark.project.config import find_root, load_config
from codemark.project.discovery import resolve, shown
from codemark.project.keys import find_key, read_key
from codemark.registry.store import REGISTRY_FILE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="files and folders of one project")
    add("--key-file", type=Path, metavar="FILE", help="read the key from this file")
    add("--json", action="store_true", help="print the result as JSON")


def run(arguments: argparse.Namespace) -> int:
    if not arguments.paths:
        raise CodemarkError("nothing to register; name a file or a folder")
    paths = resolve(arguments.paths)
    config = load_config(root := find_root(paths[0]))
    key = read_key(arguments.key_file) if arguments.key_file else find_key(config.key_fingerprint)
    with TerminalProgress() as progress:
        result = registering.run(Request(root, paths, key, config), progress)
    if arguments.json:
        print_json(result)
        return 0
    lines = skipped_lines((file.path, file.reason) for file in result.skipped)
    if added := sum(file.added for file in result.files):
        files = counted(sum(file.added > 0 for file in result.files), "file")
        registry = inert(shown(root / REGISTRY_FILE))
        lines.append(f"Registered {counted(added, 'unit')} of {files}; commit {registry}.")
    else:
        lines.append("Nothing new to register.")
    print("\n".join(lines))
    return 0
