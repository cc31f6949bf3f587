"""`codemark stamp`."""

from __future__ import annotations

import argparse
import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from codemark.base.phrases import counted, inert
from codemark.cli.arguments import add_trust
from codemark.cli.terminal import print_json
from codemark.project.config import find_root, load_config
from codemark.project.keys import KEY_VARIABLE, find_key, read_key
from codemark.project.state import STAMPS_FOLDER

if TYPE_CHECKING:
    from codemark.registry.stamps.stamping import StampResult

_NOUNS = {"key": "key fingerprint", "ledger": "ledger line", "registry": "registry line"}
_MOST_STAMPS = 10
_BY_HAND = """
No authority was contacted. Name an RFC 3161 authority with --authority URL, or send it this
request, which holds only a hash:
  curl -H 'Content-Type: application/timestamp-query' --data-binary {request} -o reply.tsr URL
  codemark stamp --reply reply.tsr"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group().add_argument
    source("--authority", metavar="URL", help="send a hash to this RFC 3161 authority")
    source("--reply", type=Path, metavar="FILE", help="take the answer to a request sent by hand")
    add_trust(parser)
    add = parser.add_argument
    add("--key-file", type=Path, metavar="FILE", help="also cover this key's fingerprint")
    add("--json", action="store_true", help="print the result as JSON")


def _print(result: StampResult) -> None:
    from codemark.reports.ages import stamp_sentence

    if result.token:
        print(f"Saved {inert(result.token)}; commit {STAMPS_FOLDER}.")
    sound = [stamp for stamp in result.stamps if stamp.status != "damaged"]
    if (older := len(sound) - _MOST_STAMPS) > 0:
        print(f"{counted(older, 'older stamp')}; --json lists them all.")
    for stamp in [*sound[-_MOST_STAMPS:], *(s for s in result.stamps if s.status == "damaged")]:
        print(inert(stamp_sentence(stamp)))
    kinds = [coverage for coverage in result.coverage if coverage.count]
    shares = (f"{c.stamped:,} of {counted(c.count, _NOUNS[c.kind])}" for c in kinds)
    print(f"Stamped: {', '.join(shares)}.")
    if result.request:
        print(_BY_HAND.format(request=inert(shlex.quote(f"@{result.request}"))))


def run(arguments: argparse.Namespace) -> int:
    from codemark.registry.stamps import stamping

    config = load_config(root := find_root(Path.cwd()))
    fingerprints = [*filter(None, [config.key_fingerprint]), *config.retired_fingerprints]
    if arguments.key_file:
        fingerprints.append(read_key(arguments.key_file).fingerprint)
    elif os.environ.get(KEY_VARIABLE) or not fingerprints:
        fingerprints.append(find_key(None).fingerprint)
    result = stamping.run(root, fingerprints, arguments.authority, arguments.reply, arguments.trust)
    (print_json if arguments.json else _print)(result)
    return 0
