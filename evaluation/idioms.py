"""Make codemark/registry/idioms.bin from folders of public code, each one a project."""

from __future__ import annotations

import argparse
import random
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from codemark.base.textfile import decode_any
from codemark.languages import reader_for
from codemark.registry import fingerprints, idioms, imprint

_BYTES_A_PROJECT = 1 << 20
_NOT_ITS_OWN = {"_vendor", "vendor", "vendored", "extern", "site-packages", "node_modules"}


def _fingerprints(project: Path) -> NDArray[np.uint32]:
    paths = sorted(project.rglob("*")) if project.is_dir() else [project]
    random.Random(0).shuffle(paths)
    found, size = [np.zeros(0, np.uint32)], 0
    for path in paths:
        reader, folders = reader_for(path), path.relative_to(project).parts
        if (
            reader
            and reader.name != "prose"
            and _NOT_ITS_OWN.isdisjoint(folders)
            and path.is_file()
        ):
            source = decode_any(path.read_bytes()[: _BYTES_A_PROJECT // 4]).encode(errors="replace")
            found.append(fingerprints.of_unit(imprint.of_text(source, reader)[0]))
            if (size := size + len(source)) > _BYTES_A_PROJECT:
                break
    return np.unique(np.concatenate(found))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("projects", nargs="+", type=Path)
    found = [own for path in options.parse_args().projects if len(own := _fingerprints(path))]
    hashes, counts = np.unique(np.concatenate(found), return_counts=True)
    lists = [hashes[counts >= least] for least in idioms.PROJECTS]
    Path(idioms.__file__).with_suffix(".bin").write_bytes(idioms.packed(lists))
    print(f"{len(found)} projects, {len(lists[0])} idioms")


if __name__ == "__main__":
    main()
