"""Time and memory of marking 10,000 lines of the standard library, and of verifying one file."""

from __future__ import annotations

import resource
import shutil
import tempfile
import time
from pathlib import Path

from codemark import Key
from evaluation.common import codemark, parser
from evaluation.corpora import standard_library


def main() -> None:
    model, key = parser(__doc__).parse_args().model, Key.generate()
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), 0
        for path in standard_library(top_level=True):
            if lines < 10_000 and not path.name.startswith("_"):
                lines += (
                    Path(shutil.copy(path, folder / f"m_{path.name}")).read_bytes().count(b"\n")
                )
        started = time.monotonic()
        codemark(key, "mark", ".", "--model", model, "--no-tests", cwd=folder)
        seconds = time.monotonic() - started
        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10
        print(f"mark: {lines} lines in {seconds:.1f} s and {megabytes} MB")
        started = time.monotonic()
        codemark(key, "verify", "m_argparse.py", cwd=folder)
        print(f"verify argparse.py: {time.monotonic() - started:.2f} s")


if __name__ == "__main__":
    main()
