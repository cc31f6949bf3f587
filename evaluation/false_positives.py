"""How often unmarked files reach a small p-value, key by key."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from codemark import Key
from codemark.base.textfile import decode_any
from evaluation.common import experiment
from evaluation.corpora import standard_library
from evaluation.report import Report
from evaluation.texts import Suspects


def main() -> None:
    options = experiment(__doc__, keys=25)
    options.add_argument(
        "--javascript",
        type=Path,
        metavar="FOLDER",
        help="read its .js files, such as npm's own, and not Python's standard library",
    )
    given = options.parse_args()
    paths = given.javascript.rglob("*.js") if given.javascript else standard_library()
    distinct = {path.read_bytes(): str(path) for path in paths if path.is_file()}
    if not distinct:
        options.error(f"{given.javascript} holds no .js files")
    suspects = Suspects({name: decode_any(data) for data, name in distinct.items()})
    findings = (suspects.finding(Key.generate()) for _ in range(given.keys))
    table = np.array([[f.log10_p, *(file.log10_p for file in f.files)] for f in findings])
    wholes, files = table[:, 0], table[:, 1:]
    row = {
        "Files": len(distinct),
        "Keys": given.keys,
        "Share at 1e-2": f"{np.mean(files <= -2):.4f}",
        "Under the worst key": f"{np.mean(files <= -2, axis=1).max():.4f}",
        "Share at 1e-3": f"{np.mean(files <= -3):.5f}",
        "Lowest log10 p of a file": f"{files.min():.1f}",
        "Of all files together": f"{wholes.min():.1f}",
    }
    language = "javascript" if given.javascript else "python"
    Report(given.output, f"false-positives-{language}").table("Unmarked code", [row])


if __name__ == "__main__":
    main()
