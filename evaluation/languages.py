"""Mark a real project in any language: evidence, located pastes, and the compiler's word."""

from __future__ import annotations

import hashlib
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from codemark import Key
from codemark.base.textfile import TextFile
from codemark.languages import markable_for
from codemark.languages.edits import Edit, apply_edits
from evaluation import pastes
from evaluation.common import codemark, experiment
from evaluation.report import Report

_PASTED_LINES = 20
_MOST_PASTES = 150


def _shell(command: str, folder: Path) -> bool:
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        print((done.stdout + done.stderr)[-3000:], file=sys.stderr)
    return not done.returncode


def _source(path: Path) -> bytes:
    return TextFile.decode(path.read_bytes()).source


def _located(key: Key, root: Path, names: Sequence[str], folder: Path) -> str:
    """Each long function goes into a file of its own."""
    found = (f for name in names for f in pastes.functions(name, _source(root / name).decode()))
    long = [function for function in found if function.lines >= _PASTED_LINES]
    chosen = random.sample(long, min(len(long), _MOST_PASTES))
    folder.mkdir()
    for number, function in enumerate(chosen):
        is_steered = pastes.language_of(function.path).is_steered
        suffix = Path(function.path).suffix if is_steered else ".ts"
        (folder / f"{number}{suffix}").write_text(function.text, "utf-8")
    copies = codemark(key, "verify", folder, cwd=root)["copies"] if chosen else []
    places = {(int(Path(copy["path"]).stem), copy["unit"]) for copy in copies}
    return f"{sum((n, one.name) in places for n, one in enumerate(chosen))} of {len(chosen)}"


def _trial(given: Any, folder: Path) -> dict[str, object]:
    root, key = shutil.copytree(given.project, folder / "project", symlinks=True), Key.generate()
    (root / "codemark.toml").touch()
    options = ["--no-tests"] * given.no_tests + ["--profile", given.profile]
    options += ["--test-command", given.test_command] if given.test_command else []
    started = time.monotonic()
    result = codemark(key, "mark", *given.paths, "--model", "builtin", *options, cwd=root)
    seconds = time.monotonic() - started
    files = [file for file in result["files"] if file["status"] != "skipped"]
    names = [file["path"] for file in files]
    pairs = [[_source(top / name).split(b"\n") for top in (given.project, root)] for name in names]
    lines = sum(len(old) for old, _ in pairs)
    changed = sum(len(set(old) - set(new)) for old, new in pairs)
    informed = codemark(key, "verify", *given.paths, cwd=root)
    if given.keep:
        shutil.copytree(root, given.keep, symlinks=True, dirs_exist_ok=True)
    return {
        "Lines": lines,
        "Changed": f"{changed / lines:.1%}",
        "Gate": result["test_command"] or "static",
        "Dropped": sum(len(file["dropped"]) for file in files),
        "Check": _shell(given.check, root) if given.check else "not run",
        "Blind log10 p": informed["blind_log10_p"],
        "With the registry": informed["log10_p"],
        "Pastes located": _located(key, root, names, folder / "pastes"),
        "Seconds": round(seconds),
    }


def _renames(root: Path, paths: Sequence[Path]) -> Iterator[int]:
    """Give another name to every variable that any key could rename, and count them."""
    surveys = {}
    for path in paths:
        if not ((language := markable_for(path)) and language.is_steered):
            continue
        text = TextFile.decode(path.read_bytes())
        if language.name not in surveys:
            surveys[language.name] = language.survey(root, paths, False)
        style, edits = surveys[language.name].style(path, text.source), list[Edit]()
        for unit in (unit for unit in language.units(text.source) if not unit.frozen):
            own = unit.text(text.source)
            found = language.variables(own, style)
            # The same length keeps the columns that some compilers put into messages.
            names = {
                v.name: "Q" + v.name[1:] if len(v.name) > 1 else chr(ord(v.name) - 32)
                for v in found
            }
            free = [v for v in found if names[v.name] not in v.taken]
            free = [v for v in free if [*names.values()].count(names[v.name]) == 1]
            edits.append(
                unit.edit(apply_edits(own, [e for v in free for e in v.renamed(names[v.name])]))
            )
            yield len(free)
        path.write_bytes(text.encode(apply_edits(text.source, edits)))


def _oracle(given: Any, folder: Path) -> dict[str, object]:
    root = shutil.copytree(given.project, folder / "project", symlinks=True)

    def compiled() -> dict[str, bytes]:
        shutil.rmtree(out := root / "compiled", ignore_errors=True)
        out.mkdir()
        if not _shell(given.compile, root):
            sys.exit("the --compile command failed; its output is above")
        made = (path for path in out.rglob("*") if path.is_file())
        return {str(p.relative_to(out)): hashlib.sha256(p.read_bytes()).digest() for p in made}

    before = compiled()
    paths = [
        p for top in given.paths for p in (root / top, *(root / top).rglob("*")) if p.is_file()
    ]
    renamed = sum(_renames(root, paths))
    after = compiled()
    differing = sorted(name for name in before | after if before.get(name) != after.get(name))
    return {"Variables renamed": renamed, "Outputs": len(before), "Differing": differing or "none"}


def main() -> None:
    options = experiment(__doc__, keys=1)
    options.add_argument("project", type=Path, help="its root; a copy is marked")
    options.add_argument("paths", nargs="+", help="what to mark, from the root")
    options.add_argument("--profile", default="plain")
    options.add_argument("--no-tests", action="store_true")
    options.add_argument("--test-command", metavar="CMD")
    options.add_argument("--check", metavar="CMD", help="run on the marked copy, outside the gate")
    options.add_argument("--keep", type=Path, metavar="DIR", help="where to leave the marked copy")
    options.add_argument(
        "--compile",
        metavar="CMD",
        help="instead, rename all that can be, and compare what this writes into compiled/",
    )
    given = options.parse_args()
    rows = []
    for _ in range(1 if given.compile else given.keys):
        with tempfile.TemporaryDirectory() as folder:
            rows.append((_oracle if given.compile else _trial)(given, Path(folder).resolve()))
    name = f"{'compiled' if given.compile else 'language'}-{given.project.name}"
    Report(given.output, name).table(given.project.name, rows)


if __name__ == "__main__":
    main()
