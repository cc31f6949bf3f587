"""Mark each JavaScript program in a folder by itself, with no tests: does it print the same?"""

from __future__ import annotations

import functools
import tempfile
from collections import Counter
from pathlib import Path

from codemark import Key, mark
from evaluation.common import parser
from evaluation.javascript_tools import node


@functools.cache
def _behaviour(text: bytes, suffix: str) -> tuple[int, str]:
    kind = "module" if suffix == ".mjs" else "commonjs"
    done = node("node", f"--input-type={kind}", cwd=Path(), stdin=text.decode(), check=False)
    return done.returncode, done.stdout


def _outcome(program: Path, model: str) -> str:
    original = program.read_bytes()
    with tempfile.TemporaryDirectory() as name:
        (copy := Path(name) / program.name).write_bytes(original)
        mark(copy, key=Key.generate(), model=model, run_tests=False)
        marked = copy.read_bytes()
    if _behaviour(marked, program.suffix) != _behaviour(original, program.suffix):
        print(f"{program.name} prints something else:\n{marked.decode()}")
        return "broken"
    return "unchanged" if marked == original else "changed"


def main() -> None:
    options = parser(__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--keys", type=int, default=20)
    given = options.parse_args()
    programs = sorted(given.folder.glob("*js")) * given.keys
    print(Counter(_outcome(program, given.model) for program in programs))


if __name__ == "__main__":
    main()
