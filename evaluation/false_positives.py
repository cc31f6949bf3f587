"""How often unmarked files of the standard library reach p ≤ 0.01, key by key."""

from __future__ import annotations

import argparse

import numpy as np

from codemark import Key
from codemark.carriers.reader import read_carriers
from codemark.languages.python import language
from codemark.signal.space import UNTAGGED, Permutation
from codemark.textfile import decode_any
from codemark.verifying.scan import Scan
from evaluation.corpora import standard_library


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--keys", type=int, default=200)
    keys = options.parse_args().keys
    sources = [decode_any(path.read_bytes()).encode() for path in standard_library()]
    scan = Scan([read_carriers(source, language(".py")).distinct() for source in sources])
    files, wholes = [], []
    for _ in range(keys):
        finding = scan.weigh(scan.positions(Permutation(Key.generate())), UNTAGGED)
        files.append([file.log10_p for file in finding.files])
        wholes.append(finding.log10_p)
    shares = (np.array(files) <= -2).mean(axis=1)
    print(f"{len(sources)} files, {keys} keys")
    print(f"share at p <= 0.01: mean {shares.mean():.4f}, worst key {shares.max():.4f}")
    print(f"smallest log10 p: of a file {np.min(files):.2f}, of the library {min(wholes):.2f}")


if __name__ == "__main__":
    main()
