"""What a large registry costs. Give it folders of real code that come to a million lines."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from codemark import Key
from codemark.registry.store import REGISTRY_FILE
from evaluation import pastes
from evaluation.common import codemark, experiment
from evaluation.corpora import standard_library
from evaluation.report import Report, Row
from evaluation.texts import on_disk

_REPEATS = 3


def _timed(label: str, key: Key, root: Path, *arguments: object, repeats: int = _REPEATS) -> Row:
    """The quickest of a few runs."""
    command = [sys.executable, "-m", "codemark", "verify", "--json", *map(str, arguments)]
    variables = {"CODEMARK_KEY": key.secret.hex(), "XDG_CACHE_HOME": str(root / "cache")}
    runs = []
    for _ in range(repeats):
        started = time.monotonic()
        child = subprocess.Popen(
            command, cwd=root, env=os.environ | variables, stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        if os.waitstatus_to_exitcode(status) > 1:
            sys.exit(f"verify failed for: {label}")
        runs.append((time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss))
    seconds, processor, memory = map(min, zip(*runs, strict=True))
    return {
        "Verifying": label,
        "Seconds": f"{seconds:.2f}",
        "Processor seconds": f"{processor:.2f}",
        "MB": memory >> 10,
    }


def main() -> None:
    options = experiment(__doc__)
    options.add_argument("folders", nargs="+", type=Path)
    given = options.parse_args()
    report, key = Report(given.output, "registry-speed"), Key.generate()
    library = {
        f"library/{path.name}": path.read_text() for path in standard_library(top_level=True)
    }
    with on_disk(library | {"codemark.toml": ""}) as root:
        for folder in given.folders:
            for path in folder.rglob("*.py"):
                (copy := root / "own" / path.relative_to(folder.parent)).parent.mkdir(
                    exist_ok=True, parents=True
                )
                shutil.copy(path, copy)
        files = [
            root / file["path"] for file in codemark(key, "register", "own", cwd=root)["files"]
        ]
        sizes = {
            "Lines": sum(path.read_bytes().count(b"\n") for path in files),
            "MB of source": sum(path.stat().st_size for path in files) >> 20,
            "MB of registry": (root / REGISTRY_FILE).stat().st_size >> 20,
        }
        report.table("Registered", [sizes])
        functions = (f for path in files for f in pastes.functions(path.name, path.read_text()))
        (root / "snippet.py").write_text(next(f.text for f in functions if f.lines >= 30))
        (root / "copies").mkdir()
        for number, path in enumerate(files[:: len(files) // 150]):
            shutil.copy(path, root / "copies" / f"{number}.py")
        rows = [_timed("a snippet, building the index", key, root, "snippet.py", repeats=1)]
        for target in ("snippet.py", "library", "copies"):
            rows += [
                _timed(f"{target} {f}", key, root, target, *f.split()) for f in ("--blind", "")
            ]
        report.table("Costs", rows)
        report.keep("copies in the library", codemark(key, "verify", "library", cwd=root)["copies"])


if __name__ == "__main__":
    main()
