"""How often unmarked JavaScript files reach p ≤ 0.01, key by key."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from codemark import Key
from codemark.carriers.reader import read_carriers
from codemark.languages.javascript import language
from codemark.signal.space import UNTAGGED, Permutation
from codemark.verifying.scan import Scan


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path, help="such as the folder that npm is installed in")
    options.add_argument("--keys", type=int, default=200)
    arguments = options.parse_args()
    texts = {path.read_bytes() for path in arguments.folder.rglob("*.js") if path.is_file()}
    scan = Scan([read_carriers(text, language(".js")).distinct() for text in texts])
    permutations = (Permutation(Key.generate()) for _ in range(arguments.keys))
    findings = (scan.weigh(scan.positions(each), UNTAGGED) for each in permutations)
    table = np.array([[f.log10_p, *(file.log10_p for file in f.files)] for f in findings])
    shares = np.mean(table[:, 1:] <= -2, axis=1)
    print(f"{len(texts)} distinct files: mean share {shares.mean():.4f}, worst {shares.max():.4f}")
    print(f"lowest log10 p of a file {table[:, 1:].min():.2f}, of all {table[:, 0].min():.2f}")


if __name__ == "__main__":
    main()
