"""Mark each Python program in a folder under many keys, with no tests: does it print the same?"""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from codemark import Key
from evaluation.common import codemark, parser


def _output(program: Path) -> tuple[int, bytes]:
    done = subprocess.run([sys.executable, "-S", program], capture_output=True, timeout=60)
    return done.returncode, done.stdout


def main() -> None:
    options = parser(__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--keys", type=int, default=20)
    arguments = options.parse_args()
    expected = {path: _output(path) for path in sorted(arguments.folder.glob("*.py"))}
    changed = broken = 0
    for _ in range(arguments.keys):
        with tempfile.TemporaryDirectory() as name:
            copies = [Path(shutil.copyfile(path, Path(name) / path.name)) for path in expected]
            marking = ("mark", ".", "--model", arguments.model, "--no-tests")
            codemark(Key.generate(), *marking, cwd=Path(name))
            for (path, output), copy in zip(expected.items(), copies, strict=True):
                changed += copy.read_bytes() != path.read_bytes()
                if _output(copy) != output:
                    broken += 1
                    print(f"{path.name} prints something else:\n{copy.read_text()}")
    print(f"{len(expected) * arguments.keys} programs, {changed} changed, {broken} broken")


if __name__ == "__main__":
    main()
