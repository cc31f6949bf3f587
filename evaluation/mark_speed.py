"""Time and memory of marking 10,000 lines of the standard library, and of verifying one file."""

from __future__ import annotations

import resource
import shutil
import tempfile
import time
from pathlib import Path

from codemark import Key
from evaluation.common import codemark, experiment
from evaluation.corpora import standard_library
from evaluation.report import Report, Row


def _timed(work: str, key: Key, *arguments: str, cwd: Path) -> Row:
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    codemark(key, *arguments, cwd=cwd)
    seconds, after = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    busy = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return {
        "Work": work,
        "Seconds": f"{seconds:.1f}",
        "Processor seconds": f"{busy:.1f}",
        "Most MB so far": after.ru_maxrss >> 10,
    }


def main() -> None:
    options = experiment(__doc__)
    options.add_argument("--model", default="builtin", help="as for `codemark mark`")
    given, key = options.parse_args(), Key.generate()
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), 0
        for path in standard_library(top_level=True):
            if lines < 10_000 and not path.name.startswith("_"):
                shutil.copy(path, folder / f"m_{path.name}")
                lines += path.read_bytes().count(b"\n")
        marking = ("mark", ".", "--model", given.model, "--no-tests")
        rows = [
            _timed(f"mark {lines:,} lines", key, *marking, cwd=folder),
            _timed("verify argparse.py", key, "verify", "m_argparse.py", cwd=folder),
        ]
    model = given.model.rpartition("/")[2]
    Report(given.output, f"mark-speed-{model}").table(f"With {model}", rows)


if __name__ == "__main__":
    main()
