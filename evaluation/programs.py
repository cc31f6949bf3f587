"""Mark each Python or JavaScript program in a folder, with no tests: does it print the same?"""

from __future__ import annotations

import functools
import subprocess
import sys
from pathlib import Path

from codemark import Key
from evaluation.common import experiment
from evaluation.report import Report
from evaluation.texts import Corpus, on_disk

_RUNNERS = {".py": (sys.executable, "-S"), **dict.fromkeys((".js", ".mjs", ".cjs"), ("node",))}


@functools.cache
def behaviour(name: str, text: str) -> tuple[int, bytes]:
    with on_disk({name: text}) as root:
        command = [*_RUNNERS[Path(name).suffix], name]
        done = subprocess.run(command, cwd=root, capture_output=True, timeout=60)
    return done.returncode, done.stdout


def main() -> None:
    options = experiment(__doc__, keys=20)
    options.add_argument("folder", type=Path)
    given = options.parse_args()
    paths = sorted(path for path in given.folder.rglob("*") if path.suffix in _RUNNERS)
    if not paths:
        options.error(f"{given.folder} holds no Python or JavaScript programs")
    rows: dict[str, dict[str, int]] = {}
    for path in paths:
        language = "Python" if path.suffix == ".py" else "JavaScript"
        row = rows.setdefault(language, dict.fromkeys(("Programs", "Changed", "Broken"), 0))
        row["Programs"] += 1
        name, original = path.name, path.read_bytes().decode()
        for profile in ("plain", "dense") * given.keys:
            marked = Corpus({name: original}).marked(Key.generate(), profile=profile)[name]
            row["Changed"] += marked != original
            if behaviour(name, marked) != behaviour(name, original):
                row["Broken"] += 1
                print(f"{name} prints something else:\n{marked}", file=sys.stderr)
    Report(given.output, "programs").table(
        f"Each program by itself, under {given.keys} keys and both profiles",
        [{"Language": language, **row} for language, row in rows.items()],
    )


if __name__ == "__main__":
    main()
