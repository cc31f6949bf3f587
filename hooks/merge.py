"""The merge driver that `codemark pick --install` gives to git.

It takes the files of the base, ours and theirs, and the path. Unless it succeeds, `git merge-file`
runs on the same three files, so after a conflict they are left unmarked.
"""

from __future__ import annotations

import sys
from pathlib import Path

from codemark.base.textfile import write_atomically
from codemark.cli.main import guarded
from codemark.marking.fixes.merging import Merger
from codemark.marking.request import Request
from codemark.project.config import find_root, load_config
from codemark.project.git.textmerge import Versions
from codemark.project.keys import find_key


def _run() -> int:
    base, ours, theirs, path = (Path.cwd().resolve() / name for name in sys.argv[1:])
    config = load_config(root := find_root(path))
    merger = Merger(Request(root, [], find_key(config.key_fingerprint), config))
    versions = Versions(*(file.read_bytes() for file in (base, ours, theirs)))
    unmarked, result = merger.merge(path, versions, "theirs", theirs_too=True)
    if result and result.is_clean:
        write_atomically(ours, result.data)
        return 0
    for file, data in zip((base, ours, theirs), unmarked, strict=True):
        write_atomically(file, data)
    return 1


if __name__ == "__main__":
    sys.exit(guarded(_run))
