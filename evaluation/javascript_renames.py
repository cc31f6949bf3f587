"""Print renames drawn at random from qs, rxjs and mobx, as a table to be judged."""

from __future__ import annotations

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from codemark import Key, mark
from codemark.languages import language_for
from codemark.languages.layout import line_start, rest_of_line
from evaluation.common import parser
from evaluation.javascript_tools import unpacked

_PACKAGES = (("qs", "6.14.0", "lib"), ("rxjs", "7.8.2", "src"), ("mobx", "6.13.7", "src"))


def _names(path: Path) -> dict[tuple[int, int], list[tuple[str, str]]]:
    """The names of each unit and context, with the lines that declare them."""
    source, language = path.read_bytes(), language_for(path)
    found: dict[tuple[int, int], list[tuple[str, str]]] = {}
    for unit, reading in enumerate(language.read(source)[1] if language else ()):
        for binding in reading.bindings:
            line = rest_of_line(source, line_start(source, binding.node.start_byte)).decode()
            found.setdefault((unit, binding.context), []).append((binding.name, line))
    return found


def _renames(folder: Path, model: str) -> Iterator[str]:
    before = {path: _names(path) for path in folder.rglob("*.[jt]s")}
    mark(folder, key=Key.generate(), model=model, run_tests=False)
    for path, places in before.items():
        after = _names(path)
        for place, olds in places.items():
            news = after.get(place, [])
            gone = [name for name, _ in olds if name not in dict(news)]
            come = [(name, line) for name, line in news if name not in dict(olds)]
            for old, (new, line) in zip(gone, come, strict=False):
                shown = line[:72].replace("|", "\\|").replace("`", "'")
                yield f"| {path.name} | `{old}` | `{new}` | `{shown}` |"


def main() -> None:
    model = parser(__doc__).parse_args().model
    rows: list[str] = []
    for name, version, package in _PACKAGES:
        with tempfile.TemporaryDirectory() as folder:
            rows += _renames(unpacked(name, version, Path(folder)) / package, model)
    print(f"100 of {len(rows)} renames", *sorted(random.sample(rows, 100)), sep="\n")


if __name__ == "__main__":
    main()
